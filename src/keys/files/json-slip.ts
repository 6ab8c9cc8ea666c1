// JSON.parse says where it stopped only in its message, which each engine words in its own way. RFC 8259.

/** A string, another scalar, or one character. With no bound on its escapes, a long string would exhaust the stack. */
const TOKEN =
  /("[ !#-[\]-\uffff]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[ !#-[\]-\uffff]*){0,9999}")|(-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)|[^ \t\r\n]/g;
const VALUE = ['string', 'scalar', '{', '['];

/** The line, counted from 1, at which text that is not JSON goes wrong. */
export function lineOfJsonSlip(text: string): number {
  const closers: string[] = [];
  let allowed = VALUE;
  for (const { 0: token, 1: string, 2: scalar, index } of text.matchAll(TOKEN)) {
    const kind = string ? 'string' : scalar ? 'scalar' : token;
    if (!allowed.includes(kind)) return text.slice(0, index).split('\n').length;
    if (kind === '{' || kind === '[') closers.push(kind === '{' ? '}' : ']');
    if (kind === '}' || kind === ']') closers.pop();
    const closer = closers.at(-1);
    if (kind === '{') allowed = ['string', '}'];
    else if (kind === '[') allowed = [...VALUE, ']'];
    else if (kind === ',' || kind === ':') allowed = kind === ',' && closer === '}' ? ['string'] : VALUE;
    // Where no other value may stand, a string is a name.
    else if (kind === 'string' && !allowed.includes('scalar')) allowed = [':'];
    else allowed = closer ? [',', closer] : [];
  }
  return text.split('\n').length;
}
