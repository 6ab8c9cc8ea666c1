import { formWarnings } from '../../../android/rules/keys/key-warnings.js';
import { generateWithExtensions } from '../../../api/keys/commands.js';
import { detailsOf } from '../../../api/keys/list.js';
import { usageError } from '../../../base/errors.js';
import { CURVES, type HashName, type KeyType, SIGNATURE_OIDS } from '../../../crypto/algorithms.js';
import { hashForStrength } from '../../../keys/keytool/certify.js';
import { DEFAULT_SIZES } from '../../../keys/pair/generate.js';
import { parseExtensionText } from '../../../x509/extensions/text.js';
import type { Arguments } from '../../options/parse.js';
import { oneOf } from '../../options/unused.js';
import { printError } from '../../print/output.js';
import { givenPassword } from '../java-passwords.js';
import { askName, newPassword } from './dialog.js';
import { aliasOf, openOrCreateStore, pkcs12KeyPassword, saveStore } from './store.js';

const DEFAULT_DAYS = 90;

export async function generate(args: Arguments): Promise<void> {
  const { type, size } = keyKind(args);
  const settings = { type, size, hash: hashOf(args, type, size), notBefore: startDate(args.text('-startdate')) };
  const extensions = args.all('-ext').map(parseExtensionText);
  const validityDays = args.integer('-validity', 1) ?? DEFAULT_DAYS;
  const alias = aliasOf(args);
  const editor = await openOrCreateStore(args);
  const { store } = editor;
  if (editor.has(alias)) throw usageError(`Key pair not generated, alias <${alias}> already exists`);
  const name = args.text('-dname') ?? (await askName());
  const pair = await generateWithExtensions({ ...settings, validityDays, subject: name }, extensions);
  const certificate = pair.certificates[0] as Uint8Array;
  const { key, signatureAlgorithm, subject } = detailsOf(certificate);
  printError(
    `Generating ${key} key pair and self-signed certificate (${signatureAlgorithm}) with a validity of ${validityDays} days`,
    `  for: ${subject}`,
    ...formWarnings(certificate).map((warning) => `Warning: ${warning}`),
  );
  const given = givenPassword(args, '-keypass');
  const password =
    store.type === 'PKCS12'
      ? pkcs12KeyPassword(store, given, '-keypass')
      : await newPassword(
          given,
          `Enter key password for <${alias}> (RETURN if same as keystore password):  `,
          store.password,
        );
  await editor.add(pair, { alias, keyPassword: password });
  await saveStore(args, editor);
}

function keyKind(args: Arguments): { type: KeyType; size: number } {
  const type = args.choice('-keyalg', ['RSA', 'EC', 'DSA', 'ML-DSA', 'ML-DSA-65', 'ML-DSA-87'] as const);
  if (!type) throw usageError('The -keyalg option must be specified.');
  const sizing = oneOf(args, ['-keysize', '-groupname']);
  if (type !== 'RSA' && type !== 'EC' && type !== 'DSA') {
    if (sizing) throw usageError(`${sizing} does not go with ML-DSA. Pass -keyalg ML-DSA-65 or ML-DSA-87.`);
    return { type: 'ML-DSA', size: type === 'ML-DSA-87' ? 87 : 65 };
  }
  if (sizing === '-groupname' && type !== 'EC') throw usageError('-groupname is for EC keys.');
  const group = args.choice(
    '-groupname',
    CURVES.map(({ javaName }) => javaName),
  );
  return {
    type,
    size: CURVES.find(({ javaName }) => javaName === group)?.bits ?? args.integer('-keysize', 1) ?? DEFAULT_SIZES[type],
  };
}

export function hashOf(args: Arguments, type: KeyType, size: number): HashName | undefined {
  const fitting = SIGNATURE_OIDS.filter(({ key }) => key === type);
  const chosen = args.choice(
    '-sigalg',
    type === 'ML-DSA' ? ['ML-DSA', `ML-DSA-${size}`] : fitting.map(({ name }) => name),
  );
  return chosen ? fitting.find(({ name }) => name === chosen)?.hash : hashForStrength(type, size);
}

const UNITS = { y: 'FullYear', m: 'Month', d: 'Date', H: 'Hours', M: 'Minutes', S: 'Seconds' } as const;

/** Steps from now, such as -1y+2d, or a local date and time. */
function startDate(text: string | undefined): Date {
  const date = new Date();
  if (text === undefined) return date;
  if (/^([+-]\d+[ymdHMS])+$/.test(text)) {
    for (const [step] of text.matchAll(/[+-]\d+./g)) {
      const unit = UNITS[step.at(-1) as keyof typeof UNITS];
      date[`set${unit}`](date[`get${unit}`]() + Number.parseInt(step, 10));
    }
    return date;
  }
  const [whole, year, month, day, hour, minute, second] =
    /^(?:(\d{4})\/(\d\d)\/(\d\d))? ?(?:(\d\d):(\d\d):(\d\d))?$/.exec(text) ?? [];
  if (!whole) throw usageError('-startdate takes yyyy/mm/dd, HH:MM:SS, both, or steps such as -1y+2d.');
  if (year) date.setFullYear(Number(year), Number(month) - 1, Number(day));
  if (hour) date.setHours(Number(hour), Number(minute), Number(second));
  return date;
}
