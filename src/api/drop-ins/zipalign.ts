import { readPackage } from '../../android/open-package.js';
import { damageOf, naming } from '../../base/errors.js';
import { readSigningBlock } from '../../schemes/signing-block/block.js';
import { type Boundaries, type EntryPlace, entryPlaces, zipaligned } from '../../sign/align/zipalign.js';
import { withInput } from '../files/input.js';
import { Outputs } from '../files/outputs.js';

/** Aligns exactly as zipalign does, for its drop-in. Says whether that has cost a signing block. */
export function zipalign(
  input: string,
  output: string,
  boundaries: Boundaries,
  overwrite: boolean,
): Promise<{ lostSignature: boolean }> {
  const outputs = new Outputs({ overwrite });
  return outputs.from(input, 'align', async (source) => {
    const archive = await readPackage(source);
    await outputs.copy(await zipaligned(archive, boundaries), output, {});
    return { lostSignature: (await readSigningBlock(archive).catch(damageOf)) !== undefined };
  });
}

export function zipalignPlaces(input: string, boundaries: Boundaries): Promise<EntryPlace[]> {
  return withInput(input, async (source) => entryPlaces(await readPackage(source), boundaries)).catch(
    naming('check', input),
  );
}
