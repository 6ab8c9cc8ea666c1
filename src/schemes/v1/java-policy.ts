import { type ClassicalAlgorithm, CURVES, type HashName } from '../../crypto/algorithms.js';
import { describeKey, type PublicKey } from '../../x509/public-key.js';

/** One item of jdk.jar.disabledAlgorithms. A signature that it applies to counts as absent. */
export interface DisabledAlgorithm {
  /** In capitals, with no hyphen: a hash, a type of key, a curve or a signature algorithm. */
  name: string;
  /** A signature with a timestamp from before this time is spared. */
  denyAfter?: number;
  /** It applies only to keys of these sizes. */
  hasSize?: (bits: number) => boolean;
}

export type JavaPolicy = readonly DisabledAlgorithm[];

const isShort = (bits: number): boolean => bits < 1024;

/** The default from Java 17.0.5 on. */
const DEFAULT_POLICY: JavaPolicy = [
  { name: 'MD5' },
  { name: 'SHA1', denyAfter: Date.UTC(2019, 0, 1) },
  { name: 'RSA', hasSize: isShort },
  { name: 'DSA', hasSize: isShort },
];

export const POLICY_WITH_SHA1: JavaPolicy = DEFAULT_POLICY.filter(({ name }) => name !== 'SHA1');

/** No Java runtime loads a bundle. Its judge is Play, so SHA-1 is among Play's warnings. */
export function policyFor(kind: 'jar' | 'aab'): JavaPolicy {
  return kind === 'aab' ? POLICY_WITH_SHA1 : DEFAULT_POLICY;
}

/** What a signature is held to. */
interface Scrutiny {
  policy?: JavaPolicy | undefined;
  /** The time of its timestamp. By default now. */
  time?: Date | undefined;
}

export const policyName = (name: string): string => name.toUpperCase().replaceAll('-', '');

function isDisabled(names: readonly string[], { policy = DEFAULT_POLICY, time }: Scrutiny, bits?: number): boolean {
  const own = names.map(policyName);
  return policy.some(({ name, denyAfter, hasSize }) => {
    if (!own.includes(name)) return false;
    if (denyAfter !== undefined && (time?.getTime() ?? Date.now()) < denyAfter) return false;
    return hasSize === undefined || (bits !== undefined && hasSize(bits));
  });
}

export function isDisabledHash(hash: HashName, scrutiny: Scrutiny = {}): boolean {
  return isDisabled([hash], scrutiny);
}

function isDisabledAlgorithm({ name, hash, pss }: ClassicalAlgorithm, scrutiny: Scrutiny): boolean {
  return isDisabled([hash, ...(pss ? ['RSASSA-PSS'] : [name, ...name.split('with')])], scrutiny);
}

export function isDisabledKey({ type, bits }: PublicKey, scrutiny: Scrutiny = {}): boolean {
  const curves = type === 'EC' ? CURVES.filter((curve) => curve.bits === bits) : [];
  return isDisabled([type, ...curves.map(({ javaName }) => javaName)], scrutiny, bits);
}

/** The name of the key or algorithm for which Java passes over a signature. */
export function disabledPartOf(
  { key, algorithm }: { key: PublicKey; algorithm: ClassicalAlgorithm },
  scrutiny: Scrutiny,
): string | undefined {
  if (isDisabledKey(key, scrutiny)) return describeKey(key);
  return isDisabledAlgorithm(algorithm, scrutiny) ? algorithm.name : undefined;
}
