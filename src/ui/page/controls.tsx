import type { ComponentChildren } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';

const ICONS = {
  add: 'M8 3v10M3 8h10',
  close: 'M4 4l8 8M12 4l-8 8',
  comment: 'M6.5 2.5l-1.5 11M11 2.5l-1.5 11M3 6h10.5M2.5 10H13',
  delete: 'M2.5 4.5h11M6 4.5v-2h4v2M4 4.5l.6 9h6.8l.6-9',
  edit: 'M2.5 13.5l.7-3.2 7.8-7.8 2.5 2.5-7.8 7.8zM9.5 4l2.5 2.5',
  export: 'M8 10V2.5M5 5.5l3-3 3 3M3 10.5v3h10v-3',
  flush: 'M9 1.5L3.5 9H8l-1 5.5L12.5 7H8z',
  import: 'M8 2.5V10M5 7l3 3 3-3M3 10.5v3h10v-3',
  lock: 'M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 015 0v2.5',
  search: 'M7 2.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9M10.3 10.3l3.2 3.2',
  undo: 'M5.5 3L2.5 6l3 3M2.5 6h7.2a3.7 3.7 0 010 7.4H6',
};

export function count(number: number): string {
  return number.toLocaleString('en');
}

export function Icon({ name }: { name: keyof typeof ICONS }) {
  return (
    <svg viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

interface ButtonProps {
  label: string;
  icon?: keyof typeof ICONS;
  /** Shows the icon alone. */
  bare?: boolean;
  quiet?: boolean;
  primary?: boolean;
  disabled?: boolean;
  /** Without it, the button submits its form. */
  onClick?(): unknown;
}

export function Button({ label, icon, bare, quiet, primary, disabled, onClick }: ButtonProps) {
  return (
    <button
      type={onClick ? 'button' : 'submit'}
      class={`button ${bare ? 'bare' : quiet ? 'quiet' : primary ? 'primary' : ''}`}
      aria-label={bare ? label : undefined}
      title={bare ? label : undefined}
      // A button that is truly disabled would drop the focus.
      aria-disabled={disabled}
      onClick={disabled ? (event) => event.preventDefault() : onClick}
    >
      {icon && <Icon name={icon} />}
      {!bare && label}
    </button>
  );
}

interface SwitchProps {
  label: string;
  on: boolean;
  /** Some of what it stands for is on. A switch has no third state, so a text must say so too. */
  partly?: boolean;
  disabled?: boolean;
  describedBy?: string;
  flip(): unknown;
}

export function Switch({ label, on, partly, disabled, describedBy, flip }: SwitchProps) {
  return (
    <button
      type="button"
      role="switch"
      class={partly ? 'switch partly' : 'switch'}
      aria-checked={on}
      aria-label={label}
      aria-describedby={describedBy}
      disabled={disabled}
      onClick={flip}
    />
  );
}

interface ChoiceProps<Value> {
  label: string;
  options: [text: string, value: Value][];
  value: Value;
  choose(value: Value): void;
}

export function Choice<Value>({ label, options, value, choose }: ChoiceProps<Value>) {
  const name = useId();
  return (
    <div class="choice" role="radiogroup" aria-label={label}>
      {options.map(([text, option]) => (
        <label key={text}>
          <input type="radio" name={name} checked={option === value} onChange={() => choose(option)} />
          {text}
        </label>
      ))}
    </div>
  );
}

interface FieldProps {
  label: string;
  value: string;
  hint?: string | undefined;
  fault?: string | undefined;
  placeholder?: string;
  suggestions?: string[] | undefined;
  disabled?: boolean;
  required?: boolean;
  /** For a field that comes after its dialog has opened. */
  takesFocus?: boolean;
  edit(value: string): void;
}

function useFirstFocus<Control extends HTMLElement>(takesFocus = false) {
  const control = useRef<Control>(null);
  useLayoutEffect(() => void (takesFocus && control.current?.focus()), []);
  return control;
}

export function TextArea({ label, takesFocus, edit, ...area }: FieldProps & { rows: number }) {
  const control = useFirstFocus<HTMLTextAreaElement>(takesFocus);
  return (
    <label class="field">
      {label}
      <textarea {...area} ref={control} spellcheck={false} onInput={(event) => edit(event.currentTarget.value)} />
    </label>
  );
}

export function Field({ label, hint, fault, suggestions, takesFocus, edit, ...input }: FieldProps) {
  const id = useId();
  const control = useFirstFocus<HTMLInputElement>(takesFocus);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        {...input}
        ref={control}
        id={id}
        type="text"
        list={suggestions && `${id}-list`}
        autocomplete="off"
        spellcheck={false}
        aria-invalid={fault !== undefined}
        aria-describedby={`${id}-hint`}
        onInput={(event) => edit(event.currentTarget.value)}
      />
      {suggestions && (
        <datalist id={`${id}-list`}>
          {suggestions.slice(0, 200).map((text) => (
            <option key={text} value={text} />
          ))}
        </datalist>
      )}
      <p id={`${id}-hint`} class={fault ? 'hint fault' : 'hint'} aria-live="polite">
        {fault ?? hint}
      </p>
    </div>
  );
}

export function Empty({ title, failed, children }: { title: string; failed?: boolean; children?: ComponentChildren }) {
  return (
    <div class="empty" role={failed ? 'alert' : undefined}>
      <h2 class={failed ? 'fault' : undefined}>{title}</h2>
      {children}
    </div>
  );
}

export function Loading({ text = 'Loading…' }: { text?: string | undefined }) {
  return (
    <div class="empty late" role="status">
      <span class="spinner" />
      {text}
    </div>
  );
}
