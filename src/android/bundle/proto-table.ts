// A module's resources.pb: the message `ResourceTable` of aapt2's Resources.proto.
import { groupedBy, NameMap } from '../../base/name-maps/name-map.js';
import { type Message, readProtobuf } from '../../bytes/protobuf.js';
import { isReference, LONGEST_CHAIN, type Reference, type Setting, ValueType } from '../resources/format.js';
import { type Resources, resourcesOf } from '../resources/resources.js';
import { valueOfItem } from './proto-values.js';

const PACKAGES = 2;
const TYPES = 3;
const ENTRIES = 3;
const Entry = { values: 6 } as const;
const ConfigValue = { config: 1, value: 2 } as const;
const Value = { item: 4, compound: 5 } as const;
/** The fields of `Configuration` before this one are its qualifiers. */
const CONFIG_LEVEL = 24;
const QUALIFIERS = Array.from({ length: CONFIG_LEVEL - 1 }, (_, index) => index + 1);

/** A package, a type and an entry each have their number in a message of its own. */
const idOf = (message: Message): number => message.message(1).int(1);

/** Looks only into the types that are asked for, and into each of them once. */
export class ProtoTable {
  /** By the upper half of their resources' IDs. */
  private readonly types: NameMap<number, [number, Message][]>;
  private readonly entries = new NameMap<number, NameMap<number, Message>>();
  private readonly settings = new NameMap<number, Setting[]>();

  constructor(bytes: Uint8Array, what: string) {
    const types = readProtobuf(bytes, what)
      .messages(PACKAGES)
      .flatMap((one) => {
        const first = (idOf(one) & 0xff) << 8;
        return one.messages(TYPES).map((type): [number, Message] => [first | (idOf(type) & 0xff), type]);
      });
    this.types = groupedBy(types, ([prefix]) => prefix);
  }

  resourcesFor(references: readonly Reference[]): Resources {
    for (let round = 0, next = references; round < LONGEST_CHAIN && next.length > 0; round++)
      next = next.flatMap(({ resourceId }) => this.load(resourceId).map(({ value }) => value)).filter(isReference);
    return resourcesOf(this.settings);
  }

  /** Gives nothing for a resource that was loaded before. */
  private load(id: number): Setting[] {
    if (this.settings.has(id)) return [];
    const values =
      this.entriesOf(id >>> 16)
        .get(id & 0xffff)
        ?.messages(Entry.values) ?? [];
    const settings = values.flatMap(settingsIn);
    this.settings.set(id, settings);
    return settings;
  }

  private entriesOf(prefix: number): NameMap<number, Message> {
    const all = (): Message[] => (this.types.get(prefix) ?? []).flatMap(([, type]) => type.messages(ENTRIES));
    const entries = this.entries.get(prefix) ?? new NameMap(all().map((entry) => [idOf(entry) & 0xffff, entry]));
    this.entries.set(prefix, entries);
    return entries;
  }
}

/** None for a style, an array or the like. */
function settingsIn(configValue: Message): Setting[] {
  const value = configValue.message(ConfigValue.value);
  if (value.oneOf(Value.item, Value.compound) !== Value.item) return [];
  const config = configValue.message(ConfigValue.config);
  const isQualified = config.has(...QUALIFIERS);
  const typed = valueOfItem(value.message(Value.item)) ?? { type: ValueType.none, value: undefined };
  return [{ ...typed, since: config.int(CONFIG_LEVEL), isQualified }];
}
