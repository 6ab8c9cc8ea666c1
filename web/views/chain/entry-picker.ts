import { fill, h } from '../../dom.js';

const MOST_LISTED = 200;

/** An app may have tens of thousands of entries, so a long list comes with a filter. */
export function entryPicker(names: readonly string[], first: string, onPick: (name: string) => void): HTMLElement {
  let chosen = first;
  const select = h('select', {
    onchange() {
      chosen = select.value;
      onPick(chosen);
    },
  });
  const list = (part: string): void => {
    const matches = names.filter((name) => name !== chosen && name.toLowerCase().includes(part.toLowerCase()));
    const rest = matches.length - MOST_LISTED;
    fill(
      select,
      [chosen, ...matches.slice(0, MOST_LISTED)].map((value) => h('option', { value }, value)),
      rest > 0 && h('option', { disabled: true }, `${rest} more: narrow the filter`),
    );
  };
  const filter = h('input', { type: 'search', oninput: () => list(filter.value) });
  list('');
  return h(
    'div',
    'fields',
    names.length > MOST_LISTED && h('label', {}, 'Filter', filter),
    h('label', {}, 'Entry', select),
  );
}
