import { apiRange } from '../../src/android/api-levels.js';
import { listed } from '../../src/base/printable.js';
import type { AppInfo, Finding } from '../../src/index.js';
import { adviceOn } from '../advice.js';
import { type Child, fill, h } from '../dom.js';
import type { AppFiles } from '../workers/jobs.js';
import { CANCELLED } from '../workers/work.js';

const COPIED_MS = 1500;

export const stateOf = (holds: boolean): string => (holds ? 'good' : 'bad');

/** Colour alone never carries a verdict. */
export function badge(holds: boolean): HTMLElement {
  return h('span', `badge ${stateOf(holds)}`, holds ? 'holds' : 'broken');
}

/** An answer is the page's own headline where two files came together, and stands below the verdict in a tab. */
export type Heading = 'h2' | 'h3';

export function verdictHeading(heading: Heading, tone: string, text: string): HTMLElement {
  return h(heading, { className: `verdict ${tone}`, tabIndex: -1 }, text);
}

export function button(label: string, onclick: () => void, className = ''): HTMLButtonElement {
  return h('button', { type: 'button', className, onclick }, label);
}

export function facts(rows: readonly (readonly [label: string, value: Child])[]): HTMLElement {
  return h(
    'dl',
    {},
    rows.map(([label, value]) => Boolean(value) && [h('dt', {}, label), h('dd', {}, value)]),
  );
}

export function copyable(label: string, value: string): HTMLElement {
  const text = h('code', {}, value);
  const copy = button(
    'Copy',
    async () => {
      try {
        await navigator.clipboard.writeText(value);
        fill(copy, 'Copied');
        setTimeout(() => fill(copy, 'Copy'), COPIED_MS);
      } catch {
        // Without the clipboard's permission, the user can still copy a selection.
        getSelection()?.selectAllChildren(text);
      }
    },
    'small',
  );
  copy.ariaLabel = `Copy ${label}`;
  return h('span', 'copyable', text, copy);
}

export function findingList(findings: readonly Finding[]): Child {
  const items = findings.map((finding) => {
    const { severity, message, levels } = finding;
    const advice = adviceOn(finding);
    return h(
      'li',
      severity,
      h(
        'b',
        {},
        `${{ error: 'Error', warning: 'Warning', info: 'Note' }[severity]}${levels ? ` on ${listed(levels.map(apiRange))}` : ''}: `,
      ),
      message,
      advice && h('span', 'muted', advice),
    );
  });
  return items.length > 0 && h('ul', 'findings', items);
}

/** Runs `action`, and says in `place` why it failed. */
export async function reporting(place: HTMLElement, action: () => Promise<void>): Promise<void> {
  fill(place);
  try {
    await action();
  } catch (error) {
    if (error !== CANCELLED) fill(place, problemBox((error as Error).message));
  }
}

export function problemBox(message: string): HTMLElement {
  const lines = message.split('\n').map((line) => h('p', {}, line));
  return h('div', 'problem', lines);
}

export function folded(summary: string, content: Child): HTMLElement {
  return h('details', {}, h('summary', {}, summary), content);
}

/** Empty for none. */
export function counted(count: number, noun: string): string {
  return count === 0 ? '' : `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function appName(files: AppFiles, { app }: { app: AppInfo | null }): string {
  return files.length === 1 ? files[0].name : `${app?.packageName ?? 'The app'} (${files.length} files)`;
}

export const bytesText = (size: number): string => `${size.toLocaleString('en')} bytes`;

/** A form that runs `submit`, and says below its content why that failed. */
export function form(
  properties: Partial<HTMLFormElement>,
  submit: () => Promise<void>,
  ...content: Child[]
): HTMLElement {
  const problem = h('div', { role: 'alert' });
  const onsubmit = (event: Event): void => {
    event.preventDefault();
    reporting(problem, submit);
  };
  return h('form', { ...properties, onsubmit }, content, problem);
}
