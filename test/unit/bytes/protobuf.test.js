import { expect, test } from 'vitest';
import { readProtobuf } from '../../../src/bytes/protobuf.js';
import { protobuf, varint } from '../../support/protobuf.js';

const read = (...parts) => readProtobuf(Buffer.concat(parts.map((part) => Buffer.from(part))), 'x.pb');

test('reads each kind of field, and steps over fixed ones', () => {
  const fields = { 1: -5, 2: 2 ** 40, 3: true, 4: '\ufeffä', 5: ['a', ''], 6: [{ 1: 1 }, { 1: 2 }], 1000: 7 };
  const message = read([0x3d, 1, 2, 0, 0], [0x41, ...Array(8).fill(0xff)], protobuf(fields));
  expect([1, 2, 1000].map((field) => message.int(field))).toEqual([-5, 2 ** 40, 7]);
  expect([message.bool(3), message.string(4), message.strings(5)]).toEqual([true, '\ufeffä', ['a', '']]);
  expect(message.messages(6).map((item) => item.int(1))).toEqual([1, 2]);
});

test('an absent field, or one of another wire type, has its default', () => {
  const message = read(protobuf({ 1: 'text', 2: 5 }));
  expect([message.int(1), message.string(2), message.bool(9)]).toEqual([0, '', false]);
  expect([message.has(1), message.has(9), message.message(9).int(1)]).toEqual([true, false, 0]);
});

test('the last value counts, and copies of a message are merged', () => {
  const message = read(protobuf({ 1: 1, 2: { 1: 4, 2: 'a' }, 5: 0 }), protobuf({ 1: 2, 2: { 2: 'b' }, 4: 0 }));
  expect([message.int(1), message.message(2).int(1), message.message(2).string(2)]).toEqual([2, 4, 'b']);
  expect([message.oneOf(2, 3), message.oneOf(6, 7)]).toEqual([2, undefined]);
  expect(() => message.oneOf(4, 5)).toThrow('two fields exclude each other');
});

test.each([
  ['a number does not end', [0x08, 0x80]],
  ['a number does not end', [0x08, ...Array(10).fill(0x80), 0]],
  ['a number does not end', [0x12, 1, 0x08, 0x08, 1]],
  ['a field has no valid number', [0, 0]],
  ['a field has no valid number', [...varint(2 ** 35), 0]],
  ['a field has the wire type 3', [0x0b]],
  ['a field is longer than what holds it', [0x0a, 2, 0]],
  ['a field is longer than what holds it', [0x0a, ...varint(-2)]],
  ['a field is longer than what holds it', [0x12, 2, 0x0d, 0, 0x08, 1, 0x08, 1]],
  ['a string is not UTF-8', [0x12, 3, 0x0a, 1, 0xff]],
])('%s: %j', (reason, bytes) => {
  expect(() => read(bytes).message(2).string(1)).toThrow(
    expect.objectContaining({ code: 'malformed', message: `x.pb is damaged: ${reason}` }),
  );
});
