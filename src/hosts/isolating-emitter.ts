// eventemitter3's `emit` stops at the first listener that throws. Here each listener is registered inside a wrapper
// that can catch its error, so the others still hear of an update.
import { EventEmitter } from 'eventemitter3';

type Listener = (...values: unknown[]) => void;
type Name = string | symbol;

const wrappers = new WeakMap<Listener, Listener>();
const originals = new WeakMap<Listener, Listener>();
/** Where the wrappers put errors. Outside `collectErrors` they throw them, as any listener does. */
let collected: unknown[] | undefined;

/** A listener always gets the same wrapper, so that `off` finds it. */
function wrap(listener: Listener): Listener {
  // eventemitter3 reports this mistake.
  if (typeof listener !== 'function') return listener;
  const known = wrappers.get(listener);
  if (known) return known;
  function wrapper(this: unknown, ...values: unknown[]): void {
    const errors = collected;
    // An `emit` that the listener itself calls is an ordinary one.
    collected = undefined;
    try {
      listener.apply(this, values);
    } catch (error) {
      if (!errors) throw error;
      errors.push(error);
    } finally {
      collected = errors;
    }
  }
  wrappers.set(listener, wrapper);
  originals.set(wrapper, listener);
  return wrapper;
}

class WrappingEmitter extends EventEmitter {
  override on(name: Name, listener: Listener, context?: unknown): this {
    return super.on(name, wrap(listener), context);
  }

  override addListener(name: Name, listener: Listener, context?: unknown): this {
    return super.addListener(name, wrap(listener), context);
  }

  override once(name: Name, listener: Listener, context?: unknown): this {
    return super.once(name, wrap(listener), context);
  }

  override off(name: Name, listener?: Listener, context?: unknown, once?: boolean): this {
    return this.removeListener(name, listener, context, once);
  }

  /** `emit` calls this too, with the wrapper of a listener that was added with `once`. */
  override removeListener(name: Name, listener?: Listener, context?: unknown, once?: boolean): this {
    return super.removeListener(name, listener && (wrappers.get(listener) ?? listener), context, once);
  }

  override listeners(name: Name): Listener[] {
    return super.listeners(name).map((listener) => originals.get(listener) ?? listener);
  }
}

/** To its users it is an ordinary `EventEmitter`, with the same types. */
export const IsolatingEmitter = WrappingEmitter as typeof EventEmitter;

/** Runs `emit` so that it reaches every listener of an `IsolatingEmitter`, and returns what they threw. */
export function collectErrors(emit: () => void): unknown[] {
  const errors: unknown[] = [];
  collected = errors;
  try {
    emit();
  } catch (error) {
    errors.push(error);
  } finally {
    collected = undefined;
  }
  return errors;
}
