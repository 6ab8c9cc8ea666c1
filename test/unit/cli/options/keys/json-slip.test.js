import { expect, test } from 'vitest';
import { lineOfJsonSlip } from '../../../../../src/keys/files/json-slip.js';

const SOUND = '{\n"a": [1, -2.5e3, true, null, [], {}],\n"b": { "c": "\\u00e4\\"}" },\n';

test.each([
  ['a missing comma', '"d": 1\n"e": 2\n}', 5],
  ['a comma too many', '"d": 1,\n}', 5],
  ['a comma too many in a list', '"d": [1,\n]\n}', 5],
  ['a missing colon', '"d" "e"\n}', 4],
  ['a word without quotes', '"d": hunter2\n}', 4],
  ['a name that is a number', '1: 2\n}', 4],
  ['a single backslash', '"d": "C:\\keys"\n}', 4],
  ['a string that does not end', '"d": "e\n}', 4],
  ['a comment', '// Keys\n"d": 1\n}', 4],
  ['the wrong bracket', '"d": [\n1}\n}', 5],
  ['a second value', '"d": 1 }\n,\n{}', 5],
  ['an end that comes too soon', '"d": 1\n', 5],
])('finds the line of %s', (_, rest, line) => {
  expect(() => JSON.parse(SOUND + rest)).toThrow(SyntaxError);
  expect(lineOfJsonSlip(SOUND + rest)).toBe(line);
});
