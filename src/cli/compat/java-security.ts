import { fileURLToPath } from 'node:url';
import { usageError } from '../../base/errors.js';
import { tryParsing } from '../../base/parsed.js';
import { printable } from '../../base/printable.js';
import { decodeText } from '../../bytes/text.js';
import { parseProperties } from '../../keys/files/properties.js';
import { readSmallFile } from '../../platform/node/files/input-file.js';
import { type DisabledAlgorithm, type JavaPolicy, policyName } from '../../schemes/v1/java-policy.js';
import { refusePastedValue } from '../options/pasted.js';

const POLICY = 'jdk.jar.disabledAlgorithms';
const HARMLESS = /^(jdk\.tls\.|securerandom\.|networkaddress\.|crypto\.policy$|jdk\.security\.legacyAlgorithms$)/;

const COMPARISONS: Readonly<Record<string, (bits: number, bound: number) => boolean>> = {
  '<': (bits, bound) => bits < bound,
  '<=': (bits, bound) => bits <= bound,
  '==': (bits, bound) => bits === bound,
  '!=': (bits, bound) => bits !== bound,
  '>=': (bits, bound) => bits >= bound,
  '>': (bits, bound) => bits > bound,
};

/** Java takes a `file:` URL wherever it takes a keystore or a security file. */
export function pathOfJavaFile(given: string): string {
  return /^file:\//i.test(given) ? fileURLToPath(given) : given.replace(/^file:/i, '');
}

/** What the file of -Djava.security.properties disables in JARs. Undefined leaves Java's default. */
export function readJavaPolicy(file: string | undefined): JavaPolicy | undefined {
  if (file === undefined) return undefined;
  refusePastedValue('-Djava.security.properties', 'FILE', file);
  const refuse = (why: string): never => {
    throw usageError(printable(`${file} cannot be followed: ${why}.`));
  };
  const text = decodeText(readSmallFile(pathOfJavaFile(file), 'the security properties'));
  const parsed = tryParsing(() => parseProperties(text));
  if (parsed.state === 'damaged') return refuse(parsed.damage.message);
  // The name is not shown: the file may be another than was meant, and hold a secret.
  for (const [name, { line }] of parsed.value)
    if (name !== POLICY && !HARMLESS.test(name)) refuse(`line ${line} sets a property other than ${POLICY}`);
  return (
    parsed.value
      .get(POLICY)
      ?.value.replace(/^"(.*)"\s*$/, '$1')
      .split(',')
      .map((item) => item.trim())
      // That list has only curves that apkseal does not verify.
      .filter((item) => item !== '' && !/^include\s+jdk\.disabled\.namedCurves$/.test(item))
      .map((item) => ruleOf(item) ?? refuse(`apkseal does not know the rule "${item}"`))
  );
}

function ruleOf(item: string): DisabledAlgorithm | undefined {
  const [, name, conditions] = /^([\w./-]+)(?:\s+(.+))?$/.exec(item) ?? [];
  if (!name) return undefined;
  const rule: DisabledAlgorithm = { name: policyName(name) };
  for (const condition of conditions?.split(/\s*&\s*/) ?? []) {
    const [, sign = '', bound] = /^keySize\s*([<>=!]+)\s*(\d+)$/.exec(condition) ?? [];
    const compare = COMPARISONS[sign];
    const date = Date.parse(/^denyAfter\s+(\d{4}-\d\d-\d\d)$/.exec(condition)?.[1] ?? '');
    if (compare && !rule.hasSize) rule.hasSize = (bits) => compare(bits, Number(bound));
    else if (!Number.isNaN(date) && rule.denyAfter === undefined) rule.denyAfter = date;
    else return undefined;
  }
  return rule;
}
