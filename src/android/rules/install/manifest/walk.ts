// Applies the table to a manifest. One walk serves all API levels: each flaw says which of them mind it.
import { cachedWeakly } from '../../../../base/cached.js';
import { sentence } from '../../../../base/finding.js';
import { Attr, type AttrName } from '../../../resources/attribute-ids.js';
import { ANDROID_NAMESPACE, ValueType } from '../../../resources/format.js';
import type { XmlAttribute, XmlElement } from '../../../resources/xml-element.js';
import { textOf } from '../attributes.js';
import { Tally } from './counts.js';
import {
  doubt,
  EVERY_LEVEL,
  type Maybe,
  type Objection,
  type Span,
  THROWN,
  VALIDATOR_SINCE,
  within,
} from './objection.js';
import { oddityOf, oddityOfElement } from './oddities.js';
import { type AttributeRow, type ElementRow, Most, type Node } from './rows.js';
import { Seen } from './seen.js';
import { BASE, SESSION, SPLIT } from './table.js';
import { type LookUp, readValue } from './values.js';

/** When a device meets a flaw: at a session's first look, or in the whole parse before or after <uses-sdk>. */
export type Stage = 'session' | 'before-sdk' | 'after-sdk';

export interface Flaw extends Omit<Objection, 'says' | keyof Span>, Span {
  stage: Stage;
  /** It may hold any text from the manifest. */
  message: string;
}

/** In the order in which a device meets them. */
export function flawsIn(root: XmlElement, lookUp: LookUp): Flaw[] {
  const isBase = !root.attribute('split');
  const walk = (row: ElementRow, tally: Tally | undefined): Flaw[] => {
    const seen = new Seen(textOf(root.attribute('package')) ?? '', isBase);
    return new Walk(seen, lookUp, row === SESSION).run(root, row, tally);
  };
  return [...walk(SESSION, undefined), ...walk(isBase ? BASE : SPLIT, new Tally(root.name))];
}

/** Real manifests are six deep. */
export const DEEPEST = 32;
const TOO_MANY = { since: VALIDATOR_SINCE, error: THROWN };
/** More than a report lists. */
const MOST_OF_A_KIND = 256;
/** Of a value that a message quotes. */
const MOST_QUOTED = 120;

/** Where an element stands in the file. */
interface Place {
  depth: number;
  /** The validator's, for it and for the element that holds it. */
  tally: Tally | undefined;
  outerTally: Tally | undefined;
  /** It is parsed as a sibling of the element that holds it. */
  hasLeaked: boolean;
}

/** An element whose children are being parsed. */
interface Host {
  node: Node;
  row: ElementRow;
}

class Walk {
  private readonly flaws: Flaw[] = [];
  private readonly countsOfFlaws = new Map<string, number>();
  /** For a row with an `again`, the first level that has met it. */
  private readonly met = new Map<ElementRow, number>();

  constructor(
    private readonly seen: Seen,
    private readonly lookUp: LookUp,
    private readonly isSession: boolean,
  ) {}

  run(root: XmlElement, row: ElementRow, tally: Tally | undefined): Flaw[] {
    this.visit(root, row, undefined, EVERY_LEVEL, { depth: 0, tally, outerTally: undefined, hasLeaked: false });
    return this.flaws;
  }

  private objectAll(subject: string, span: Span, objections: readonly Maybe[] | undefined): void {
    for (let index = 0; objections && index < objections.length; index++) this.object(subject, span, objections[index]);
  }

  private object(subject: string, span: Span, objection: Maybe): void {
    if (!objection) return;
    const { since, until } = within(span, objection);
    if (since > until) return;
    const stage = this.isSession ? 'session' : this.seen.target === undefined ? 'before-sdk' : 'after-sdk';
    // A flood is cut short, but never by the first that some level minds.
    const kind = `${since} ${until} ${objection.fromTarget} ${objection.isDoubt}`;
    const count = this.countsOfFlaws.get(kind) ?? 0;
    this.countsOfFlaws.set(kind, count + 1);
    if (count >= MOST_OF_A_KIND) return;
    const { says, ...rest } = objection;
    this.flaws.push({ ...rest, since, until, stage, message: sentence(`${subject} ${says}`) });
  }

  private visit(element: XmlElement, row: ElementRow, host: Host | undefined, span: Span, place: Place): void {
    const attributes = element.attributes();
    const parent = host?.node;
    const node: Node = { element, label: labelOf(element, attributes, parent), span, parent, children: [], values: {} };
    parent?.children.push(node);
    if (place.hasLeaked && row.isDeclaration) this.object(node.label, span, doubt('is out of place, but is read'));
    this.readAttributes(node, row, attributes, place);
    this.objectAll(node.label, node.span, row.check?.(node, this.seen));
    if (host && row.leaksSince) this.descend(element, host, within(span, { since: row.leaksSince }), place);
    else this.descend(element, { node, row }, node.span, place);
    this.objectAll(node.label, node.span, row.finally?.(node, this.seen));
  }

  /** With no `host`, the children are only counted. */
  private descend(element: XmlElement, host: Host | undefined, span: Span, outer: Place): void {
    const { depth, tally } = outer;
    // A session looks no deeper than at the root's children.
    if (!(host || tally) || (this.isSession && depth > 0)) return;
    const children = element.children();
    if (depth === DEEPEST && children.length > 0) {
      this.object(`<${element.name}>`, span, doubt('holds elements that are nested too deeply'));
      return;
    }
    for (const child of children) {
      const hasLeaked = host?.node.element !== element;
      const place = { depth: depth + 1, tally: tally?.inner(child.name), outerTally: tally, hasLeaked };
      const says = place.tally && tally?.count(child.name);
      if (says) this.object(`<${element.name}>`, EVERY_LEVEL, { says, ...TOO_MANY });
      if (!host || !this.parse(child, host, span, place)) this.descend(child, undefined, span, place);
    }
  }

  /** Gives false where every level passes over it. */
  private parse(element: XmlElement, host: Host, outer: Span, place: Place): boolean {
    const { children = {}, others } = host.row;
    const row = Object.hasOwn(children, element.name) ? children[element.name] : others;
    if (!row) {
      if (!this.isSession) this.object(`<${element.name}> in ${host.node.label}`, outer, oddityOfElement(element));
      return false;
    }
    const span = within(outer, { since: row.since ?? 1 });
    if (!row.again) return this.visitIfAny(element, row, host, span, place);
    const metSince = this.met.get(row) ?? Number.POSITIVE_INFINITY;
    this.met.set(row, Math.min(metSince, span.since));
    const asFirst = this.visitIfAny(element, row, host, within(span, { until: metSince - 1 }), place);
    return this.visitIfAny(element, row.again, host, within(span, { since: metSince }), place) || asFirst;
  }

  /** Gives false where the span has no level. */
  private visitIfAny(element: XmlElement, row: ElementRow, host: Host, span: Span, place: Place): boolean {
    if (span.since > span.until) return false;
    this.visit(element, row, host, span, place);
    return true;
  }

  private readAttributes(node: Node, row: ElementRow, attributes: readonly XmlAttribute[], place: Place): void {
    const rows = row.attributes ?? {};
    let highestId = 0;
    for (const attribute of attributes) {
      const oddity = oddityOf(attribute, highestId, Object.hasOwn(rows, attribute.name));
      if (oddity) this.object(`the attribute ${attribute.name} of ${node.label}`, node.span, oddity);
      highestId = Math.max(highestId, attribute.id ?? 0);
    }
    for (const listed of attributeRowsOf(row)) {
      const attribute = find(attributes, listed);
      if (attribute || listed.row.required) this.readAttribute(node, listed.name, listed.row, attribute, place);
    }
  }

  private readAttribute(
    node: Node,
    name: AttrName,
    row: AttributeRow,
    attribute: XmlAttribute | undefined,
    place: Place,
  ): void {
    const { read, required, most = Most.any, forms = [] } = row;
    const { value, objection } = attribute ? readValue(attribute, read, this.lookUp, forms.length > 0) : NOTHING;
    if (row.when?.(node) === false) return;
    const span = within(node.span, row);
    const quoted = typeof attribute?.value === 'string' ? ` "${shortened(attribute.value)}"` : '';
    const subject = `the android:${name}${quoted} of ${node.label}`;
    this.object(subject, span, objection);
    if (value === undefined) {
      const says = attribute ? `has an android:${name} ${UNUSABLE[read] ?? 'with no value'}` : `has no android:${name}`;
      this.object(node.label, span, required && { says, advice: 'Complete the element, or remove it.', ...required });
      return;
    }
    node.values[name] = value;
    if (value === null) return;
    const { length, text, type } = value;
    const isValidated = place.tally !== undefined && (type === ValueType.string || read === 'raw');
    const isWeighed = isValidated && name === 'value' && node.element.name === 'meta-data';
    const says = isWeighed && place.outerTally?.weigh(length);
    if (isValidated && length > most)
      this.object(subject, span, { says: `has more than ${most} characters`, ...TOO_MANY });
    if (says) this.object(subject, span, { says, ...TOO_MANY });
    for (const form of forms) this.objectAll(subject, span, form(value, node, this.seen));
    if (forms.length > 0 && length > text.length) this.object(subject, span, doubt('is too long to be read whole'));
  }
}

interface Listed {
  name: AttrName;
  id: number;
  row: AttributeRow;
}

const attributeRowsOf = cachedWeakly(({ attributes = {} }: ElementRow): Listed[] =>
  (Object.keys(attributes) as AttrName[]).flatMap((name) =>
    [attributes[name] ?? []].flat().map((row) => ({ name, id: Attr[name], row })),
  ),
);

function find(attributes: readonly XmlAttribute[], { name, id, row }: Listed): XmlAttribute | undefined {
  return attributes.find((one) =>
    row.read === 'raw' ? one.name === name && one.namespace === ANDROID_NAMESPACE : one.id === id,
  );
}

const NOTHING = { value: undefined, objection: undefined };

/** Why a value that is there counts as absent. */
const UNUSABLE: Partial<Record<AttributeRow['read'], string>> = {
  raw: 'whose text was not kept',
  literal: 'that is not text in the manifest itself',
  fixed: 'that has no value, or refers to a resource that differs between devices',
  resource: 'that is no reference to a resource',
};

function shortened(text: string): string {
  return text.length > MOST_QUOTED ? `${text.slice(0, MOST_QUOTED)}...` : text;
}

/** Such as "<activity> .Main", or "<data> in <activity> .Main". */
function labelOf(element: XmlElement, attributes: readonly XmlAttribute[], parent: Node | undefined): string {
  const name = textOf(attributes.find(({ id }) => id === Attr.name)?.value);
  const own = name ? `<${element.name}> ${shortened(name)}` : `<${element.name}>`;
  return parent?.parent && parent.element.name !== 'application' ? `${own} in ${parent.label}` : own;
}
