import { options } from './options.js';

export const outcome = { rows: 0, missed: [] };

export const count = (n) => Math.round(n).toLocaleString('en');
export const ms = (run) => `${run.ms < 10 ? run.ms.toFixed(2) : count(run.ms)} ms`;
export const mb = (bytes) => `${count(bytes / 1e6)} MB`;
export const factor = (ratio) => `${ratio.toFixed(ratio < 3 ? 2 : 1)}×`;

export const atMost = (limit, value, show = factor) => ({ text: `at most ${show(limit)}`, met: value <= limit });
export const atLeast = (limit, value) => ({ text: `at least ${factor(limit)}`, met: value >= limit });

/** A Markdown table that is printed row by row, and not at all if no row of it is chosen. */
export class Table {
  #title;
  #headings;
  #isStarted = false;

  constructor(title, headings) {
    this.#title = title;
    this.#headings = ['Work', ...headings, 'Budget', 'Result'];
  }

  /** Prints the `{ cells, budgets }` that `measure` gives, if the row is chosen. A failure counts as a miss. */
  async measure(label, measure) {
    if (!options.isChosen(label)) return;
    try {
      this.add(label, await measure());
    } catch (error) {
      this.#print([label, ...this.#headings.slice(2).map(() => ''), '**failed**']);
      outcome.missed.push(`${this.#title}: ${label} failed: ${error.message}`);
    }
  }

  add(label, { cells, budgets }) {
    const missed = budgets.filter(({ met }) => !met);
    const result = missed.length > 0 ? '**missed**' : 'met';
    this.#print([label, ...cells, budgets.map(({ text }) => text).join(', '), result]);
    for (const { text } of missed) outcome.missed.push(`${this.#title}: ${label} is not ${text}`);
  }

  #print(cells) {
    const above = this.#isStarted ? [] : [this.#headings, this.#headings.map(() => '---')];
    if (!this.#isStarted) console.log(`\n## ${this.#title}\n`);
    for (const row of [...above, cells]) console.log(`| ${row.join(' | ')} |`);
    this.#isStarted = true;
    outcome.rows++;
  }
}
