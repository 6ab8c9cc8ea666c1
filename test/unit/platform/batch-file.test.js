// How a signing program is found and quoted on Windows. test/platforms runs one there.
import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { invocationOnWindows } from '../../../src/platform/node/program/batch-file.ts';
import { scratch } from '../../support/run.js';

const at = scratch();

beforeAll(() => {
  for (const folder of ['first', 'second', 'here']) mkdirSync(at(folder));
  for (const name of [
    'first/aws.exe',
    'first/az',
    'second/aws.cmd',
    'second/az.cmd',
    'here/az.cmd',
    'here/mine.bat',
    'here/aws.exe',
    'here/stray.exe',
  ])
    writeFileSync(at(name), '');
  vi.stubEnv('PATH', [at('first'), '', `"${at('second')}"`].join(delimiter));
  vi.spyOn(process, 'cwd').mockReturnValue(at('here'));
});

afterAll(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const commandOf = (program, ...args) => invocationOnWindows(program, args).env?.APKSEAL_COMMAND;

test.each([
  ['az', 'second/az.cmd'],
  ['mine.bat', 'here/mine.bat'],
  ['./az', 'here/az.cmd'],
])('%s is the batch file %s', (program, path) => {
  expect(commandOf(program)).toBe(`"${at(path)}"`);
});

test.each(['mine', 'gone.cmd'])('%s is started with no shell', (program) => {
  expect(invocationOnWindows(program, ['"&'])).toEqual({ program, args: ['"&'] });
});

test('a bare name never means a program in the current folder', () => {
  expect(invocationOnWindows('aws', ['"&'])).toEqual({ program: at('first/aws.exe'), args: ['"&'] });
  expect(() => invocationOnWindows('stray', [])).toThrow('give .\\stray.exe');
});

test('arguments reach cmd.exe in quotes and in a variable, or not at all', () => {
  expect(commandOf('az', '%PATH%', '', 'a&b\\')).toBe(`"${at('second/az.cmd')}" "%PATH%" "" "a&b\\\\"`);
  expect(invocationOnWindows('az', ['a&b']).args.join(' ')).not.toContain('a&b');
  for (const arg of ['a"b', 'a\nb', 'a\rb']) expect(() => commandOf('az', arg)).toThrow('a quote or a line break');
});
