import { NameIndex } from '../../../base/name-maps/name-index.js';
import { SpanList, spanOf } from '../../../scan/spans.js';
import { checkListable } from '../../../schemes/v1/manifest-writer.js';
import type { Placed } from '../../../zip/write/writer.js';

/** The entries that MANIFEST.MF will list, in the order of the output. */
export class Listing {
  readonly keys: string[] = [];
  readonly spans: SpanList;
  private readonly names: NameIndex;

  constructor(capacity: number) {
    this.spans = new SpanList(capacity);
    this.names = new NameIndex((index) => this.keys[index] as string, capacity);
  }

  add({ facts, dataOffset }: Placed): void {
    checkListable(facts.key);
    this.names.add(facts.key);
    this.keys.push(facts.key);
    this.spans.push(spanOf(facts, dataOffset));
  }

  indexOf(key: string): number {
    return this.names.indexOf(key);
  }
}
