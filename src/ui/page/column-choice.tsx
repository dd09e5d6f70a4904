const FIELDS = { address: 'Address', name: 'Name', aliases: 'Aliases', comment: 'Comment', state: 'On or off' };

/** By field, the number of its column, or nothing to do without it. A field that is missing is found by its title. */
export type Columns = Record<string, string>;

interface Props {
  titles: string[];
  columns: Columns;
  choose(columns: Columns): void;
}

export function ColumnChoice({ titles, columns, choose }: Props) {
  const set = (field: string, value: string): void => {
    const { [field]: _, ...others } = columns;
    choose(value === 'auto' ? others : { ...others, [field]: value });
  };
  return (
    <fieldset>
      <legend>Which column is which?</legend>
      {Object.entries(FIELDS).map(([field, label]) => (
        <label key={field} class="field">
          {label}
          <select value={columns[field] ?? 'auto'} onChange={(event) => set(field, event.currentTarget.value)}>
            <option value="auto">By its title</option>
            <option value="">None</option>
            {titles.map((title, at) => (
              <option key={at} value={`${at + 1}`}>
                {at + 1}: {title}
              </option>
            ))}
          </select>
        </label>
      ))}
    </fieldset>
  );
}
