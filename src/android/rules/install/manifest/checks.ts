// What is asked of an element as a whole, or of it and those before it.
import { NameSet } from '../../../../base/name-maps/name-map.js';
import type { AttrName } from '../../../resources/attribute-ids.js';
import { ValueType } from '../../../resources/format.js';
import { readKeySets } from '../key-sets.js';
import { BAD_SHARED_USER, protectionOf } from './forms.js';
import { doubt, type Maybe, type Objection, THROWN, within } from './objection.js';
import type { Check, Node } from './rows.js';

function childrenOf({ children }: Node, ...names: string[]): Node[] {
  return children.filter(({ element }) => names.includes(element.name));
}

/** The first level that parses one of them. */
function firstLevelOf(nodes: readonly Node[]): number {
  return nodes.reduce((first, { span }) => Math.min(first, span.since), Number.POSITIVE_INFINITY);
}

function textsOf(nodes: readonly Node[], name: AttrName): string[] {
  return nodes.flatMap(({ values }) => values[name]?.text ?? []);
}

export function all(...checks: Check[]): Check {
  return (node, seen) => checks.flatMap((check) => check(node, seen));
}

export const hasApplication: Check = (root) => [
  {
    says: 'has no <application>',
    since: 30,
    until: firstLevelOf(childrenOf(root, 'application', 'instrumentation')) - 1,
    fromTarget: 30,
    advice: 'Add one. An APK with no code needs <application android:hasCode="false"/>.',
  },
];

/** `ParsedAttributionUtils.isCombinationValid` */
export const attributionsAgree: Check = (root) => {
  const attributions = childrenOf(root, 'attribution', 'feature');
  const inherited = attributions.flatMap(({ children }) => children.map(({ values }) => values.tag?.text ?? ''));
  const tags = [...textsOf(attributions, 'tag'), ...inherited];
  const error = 'INSTALL_PARSE_FAILED_BAD_MANIFEST';
  const atMost = (most: number, levels: Partial<Objection>): Maybe =>
    attributions.length > most && { says: `has more than ${most} of <attribution>`, error, ...levels };
  return [
    new NameSet(tags).size < tags.length && {
      says: 'has one tag twice in <attribution> and <inherit-from>',
      error,
      since: 30,
    },
    atMost(1000, { since: 30, until: 30 }),
    atMost(10_000, { since: 31, until: 34 }),
    atMost(400, { since: 35 }),
  ];
};

export const notesTarget: Check = ({ values: { minSdkVersion, targetSdkVersion = minSdkVersion } }, seen) => {
  const before = seen.target ?? Number.NEGATIVE_INFINITY;
  seen.target = targetSdkVersion === undefined ? 1 : (targetSdkVersion?.number ?? Number.POSITIVE_INFINITY);
  return [seen.target < before && doubt('lowers the target, which held for the elements before it', { since: 30 })];
};

export const keySets: Check = ({ element }) => {
  const { objection, hasText } = readKeySets(element);
  const advice = 'Mend or remove the element.';
  return [hasText && { says: 'holds text', error: THROWN, advice }, objection && { says: objection, advice }];
};

/** `checkRequiredSystemProperties` */
export const systemProperties: Check = ({ values }) => {
  const [name, value] = [values.requiredSystemPropertyName?.text, values.requiredSystemPropertyValue?.text];
  const says = 'has the name or the value of a system property without the other';
  if (!name !== !value) return [{ says, since: 30, error: 'INSTALL_PARSE_FAILED_SKIPPED' }];
  return [name && doubt('depends on a property of the system', { since: 26 })];
};

export const permissionOnce: Check = ({ values: { name, protectionLevel, permissionGroup }, span }, seen) => {
  if (!name || protectionLevel === null) return [];
  const objection = { says: 'is declared twice, with another protection level or group', advice: 'Declare it once.' };
  const traits = JSON.stringify([protectionOf(protectionLevel?.number ?? 0), permissionGroup?.text]);
  return seen.claim(`permission ${seen.fullName(name.text)}`, within(span, { since: 33 }), objection, traits);
};

export const threeParts: Check = ({ values: { name } }, seen) => [
  name?.text &&
    seen.fullName(name.text).split('.').length < 3 && {
      says: 'has a name of fewer than three parts',
      advice: 'Name it like com.example.tree.',
    },
];

export const requestedAlike: Check = ({ values, span, children }, seen) => {
  const { name, minSdkVersion, maxSdkVersion, usesPermissionFlags, requiredFeature, requiredNotFeature } = values;
  if (!name || usesPermissionFlags === null) return [];
  if (
    children.length > 0 ||
    [requiredFeature, requiredNotFeature].some((feature) => feature !== undefined) ||
    minSdkVersion === null ||
    maxSdkVersion === null
  )
    seen.optionalPermissions.add(name.text);
  const objection = {
    says: 'is asked for twice, with other android:usesPermissionFlags',
    isDoubt: seen.optionalPermissions.has(name.text),
    advice: 'Ask for it once.',
  };
  const [least, most] = [minSdkVersion?.number ?? 1, maxSdkVersion?.number ?? span.until];
  // Before API 34 there is no minimum, and a maximum of 0 is none.
  return [
    { since: 31, until: Math.min(33, most || 33) },
    { since: Math.max(34, least), until: most },
  ].flatMap((levels) =>
    seen.claim(`request ${name.text}`, within(span, levels), objection, String(usesPermissionFlags?.number ?? 0)),
  );
};

export const heavyApplication: Check = ({ values: { process } }, seen) => {
  const hasProcess = Boolean(process?.text) && process?.text !== seen.packageName;
  return [seen.isHeavy && hasProcess && { says: 'has android:cantSaveState and a process of its own', since: 28 }];
};

/** Before API 30 it is noticed only where the process is named, by the component or by <application>. */
export const besideHeavy: Check = ({ values: { process }, parent }, { isHeavy, packageName }) => [
  isHeavy &&
    process !== null &&
    (!process?.text || process.text === packageName) && {
      says: 'is in the main process of an app with android:cantSaveState',
      since: process?.text || parent?.values.process?.text ? 28 : 30,
      advice: 'Give it an android:process of its own.',
    },
];

export const notesActivity: Check = ({ values: { name }, span }, seen) => {
  if (name === null) seen.hasUnknownActivity = true;
  const fullName = name && seen.fullName(name.text);
  if (fullName) seen.activities.set(fullName, Math.min(span.since, seen.activities.get(fullName) ?? span.since));
  return [];
};

export const aliasTarget: Check = ({ values: { targetActivity } }, seen) => {
  if (!targetActivity?.text) return [];
  const target = seen.fullName(targetActivity.text);
  const until = (seen.activities.get(target) ?? Number.POSITIVE_INFINITY) - 1;
  const says = `stands for ${target}, which no <activity> before it declares`;
  // A split's alias may stand for an activity of another APK, and a name that is not known may be the one.
  const isDoubt = !seen.isBase || seen.hasUnknownActivity;
  return [{ says, until, isDoubt, advice: 'Name its activity, and declare that before the alias.' }];
};

export const statesExported: Check = (node) => {
  const filters = childrenOf(node, 'intent-filter');
  // Only a service keeps a filter that has no action.
  const isFiltered = filters.some(
    (filter) => node.element.name === 'service' || childrenOf(filter, 'action').length > 0,
  );
  return [
    isFiltered &&
      node.values.exported === undefined && {
        says: 'has an intent filter but no android:exported',
        since: 31,
        fromTarget: 31,
        advice: 'Set android:exported to "true" if other apps or the launcher start it, and else to "false".',
      },
  ];
};

export const hasValue: Check = ({ values: { value, resource } }) => [
  value === undefined &&
    resource === undefined && {
      says: 'has neither android:value nor a reference in android:resource',
      advice: 'Give it a value, or remove it.',
    },
];

export const oneQuery: Check = (intent) => {
  const data = childrenOf(intent, 'data');
  // A filter keeps each action, type and scheme once, but every host.
  const counts = {
    action: new NameSet(textsOf(childrenOf(intent, 'action'), 'name')).size,
    mimeType: new NameSet(textsOf(data, 'mimeType')).size,
    scheme: new NameSet(textsOf(data, 'scheme')).size,
    host: textsOf(data, 'host').length,
  };
  const isUnknown = data.some(({ values }) => values.mimeType === null || values.scheme === null);
  const advice = 'Write one <intent> for each action and kind of data.';
  return [
    counts.action + counts.mimeType + counts.scheme === 0 &&
      !isUnknown && { says: 'has no action, mimeType or scheme', advice },
    ...Object.entries(counts).map(([part, count]) => count > 1 && { says: `has more than one ${part}`, advice }),
  ];
};

export const onlyLibrary: Check = ({ element, span }, seen) => [
  seen.hasSharedUser && {
    says: 'is in an app with an android:sharedUserId',
    error: BAD_SHARED_USER,
    advice: 'Remove the attribute.',
  },
  ...seen.claim(element.name, span, { says: 'is not the only one', advice: 'Declare one library.' }),
];

export const usedOnce: Check = ({ element, values: { name }, span }, seen) =>
  name?.type === ValueType.string ? seen.claim(`${element.name} ${name.text}`, span, { says: 'is used twice' }) : [];

export const distinctProcesses: Check = (processes, { packageName }) => {
  const names = childrenOf(processes, 'process').flatMap(({ values: { process } }) =>
    process === null ? [] : process?.text || packageName,
  );
  return [new NameSet(names).size < names.length && { says: 'has one process twice' }];
};
