import type { Arguments, Option } from '../options/parse.js';
import { fromVariable, linesOfPasswordFile } from '../options/secrets/passwords.js';
import { oneOf } from '../options/unused.js';

/** keytool and jarsigner take a password as `-storepass TEXT`, `-storepass:env NAME` or `-storepass:file PATH`. */
export function passwordForms(name: string, help: string): Option[] {
  return [
    { name, value: 'PASSWORD', mayBeEmpty: true, help },
    { name: `${name}:env`, value: 'NAME', help: 'The same, from a variable' },
    { name: `${name}:file`, value: 'FILE', help: "The same, from a file's first line" },
  ];
}

export function givenPassword(args: Arguments, option: string): string | undefined {
  const form = oneOf(args, [option, `${option}:env`, `${option}:file`]);
  if (form === undefined) return undefined;
  const value = args.text(form) as string;
  if (form === option) return value;
  return form.endsWith(':env') ? fromVariable(value) : (linesOfPasswordFile(value)[0] ?? '');
}
