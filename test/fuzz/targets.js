// A target has `make(random)`, which gives an input, and `run(input)`, which may throw only an ApksealError.
import { host } from '#host';
import { manifestOf, readAppManifest } from '../../src/android/manifest.js';
import { parseXml } from '../../src/android/resources/binary-xml.js';
import { NO_RESOURCES } from '../../src/android/resources/resources.js';
import { explainForgery } from '../../src/api/packages/explain.js';
import { parseAsn1 } from '../../src/asn1/reader.js';
import { textOf } from '../../src/asn1/strings.js';
import { tryParsing } from '../../src/base/parsed.js';
import { bytesSource } from '../../src/bytes/source.js';
import * as api from '../../src/index.js';
import { headerObjection, lineObjection } from '../../src/schemes/v1/java-manifest.js';
import { parseManifest } from '../../src/schemes/v1/manifest-reader.js';
import { checkSignerInfo } from '../../src/schemes/v1/signature-block.js';
import { parseCertificate } from '../../src/x509/certificate.js';
import { parseSignedData } from '../../src/x509/cms/cms.js';
import { certificateDetails } from '../../src/x509/details.js';
import { readArchive } from '../../src/zip/archive.js';
import { readEntry } from '../../src/zip/content/content.js';
import { checkOneDirectory } from '../../src/zip/directory/one-directory.js';
import { locateEntries, recordEnd } from '../../src/zip/headers/local-header.js';
import { apk } from '../support/apk.js';
import { FIXTURE_PASSWORD } from '../support/keys.js';
import { resource, resourceTable } from '../support/resource-table.js';
import { setWith } from '../support/set-table.js';
import { sections, u16, unzip } from '../support/zip.js';
import { mutateArchive, mutateRecords } from './archive.js';
import { mutateAsn1 } from './asn1.js';
import { bundleTarget } from './bundle.js';
import { compareWholeTarget } from './compare-whole.js';
import { each } from './each.js';
import { havoc, join, splice, stacked } from './havoc.js';
import { installTarget } from './install.js';
import { KEYS } from './keys.js';
import * as stores from './keystores.js';
import { libraryTarget } from './library.js';
import { mutateProtobuf } from './protobuf.js';
import { mutateBinaryXml, mutateIdsig, mutateLineageFile } from './records.js';
import { mutateBlock, v1Signed, v2Signed } from './resign.js';
import {
  BLOCK_APKS,
  JARS,
  LATER_APKS,
  LINEAGES,
  OTAS,
  SET_TABLES,
  SPLIT_SETS,
  SPLITS,
  UNSIGNED,
  V1_APKS,
  WITH_IDSIG,
} from './seeds.js';
import { REPRODUCE_TARGETS } from './signature-folder.js';
import { mutateText } from './text.js';

const from = (seeds, mutate) => (random) => stacked(random, random.pick(seeds), mutate);
const ARCHIVES = [...UNSIGNED, ...V1_APKS, ...BLOCK_APKS, ...LATER_APKS, ...JARS];
const entriesLike = (pattern) =>
  ARCHIVES.slice(0, -1)
    .filter((bytes) => bytes !== UNSIGNED[3])
    .flatMap(unzip)
    .filter(({ name }) => pattern.test(name))
    .map(({ data }) => data);
const CERTIFICATES = Object.values(KEYS).map(({ certificates }) => certificates[0]);
const SIGNATURES = entriesLike(/\.(RSA|DSA|EC)$/);
const TABLES = [undefined, 'sparse', 'compact'].map((layout) =>
  resourceTable([
    { layout, values: [21, resource(3), '1.0', 30] },
    { layout, since: 30, language: 'de', values: [24] },
  ]),
);
const FORGERIES = ['entry', 'manifest', 'signature-file'];

const READERS = {
  1: ['boolean'],
  2: ['integer', 'number'],
  3: ['bits'],
  6: ['oid'],
  23: ['time'],
  24: ['time'],
  36: ['octets'],
};

function readEveryWay(value) {
  for (const way of READERS[value.tag] ?? []) tryParsing(() => value[way]());
  textOf(value);
  if (value.tag & 0x20) value.children().forEach(readEveryWay);
}

async function readZip(bytes) {
  const archive = await readArchive(bytesSource(bytes));
  for (const located of await locateEntries(archive, archive.inFileOrder, true)) {
    await recordEnd(archive, located);
    await readEntry(host, archive, located.entry, 'resourceTable');
  }
  await checkOneDirectory(archive);
}

async function readCms(bytes) {
  const signedData = parseSignedData(bytes);
  for (const info of signedData.signerInfos) await checkSignerInfo(host, signedData, info, bytes);
  await api.listKeys(bytes);
}

function readManifest(bytes) {
  const manifest = parseManifest(bytes);
  return headerObjection(manifest) ?? lineObjection(manifest.text);
}

function mutateFooter(random, bytes) {
  const { end, comment } = sections(bytes);
  const signature = stacked(random, comment.subarray(18, -6), mutateAsn1);
  const size = signature.length + 24;
  if (size > 0xffff || random.oneIn(3)) return splice(bytes, bytes.length - 6, 6, havoc(random, comment.subarray(-6)));
  return join(
    bytes.subarray(0, end + 20),
    u16(size),
    comment.subarray(0, 18),
    signature,
    [size - 18, -1, size].map(u16),
  );
}

const anyPackage = (random) =>
  random.either(
    () => from(ARCHIVES, mutateArchive)(random),
    () => mutateBlock(random, random.pick([...BLOCK_APKS, ...LATER_APKS])),
    () => v1Signed(random, !random.oneIn(3)),
    () => v2Signed(random),
  );

const verify = (bytes) => api.verify(bytes, { minSdkVersion: 1 });
const sign = (bytes, options) => api.sign(bytes, { signers: [KEYS.small], ...options });
const passwords = { password: FIXTURE_PASSWORD };
const keyTarget = (make, options) => ({
  make,
  run: (bytes) =>
    each(
      () => api.loadKey(options(bytes)),
      () => api.listKeys(bytes, passwords),
      () => api.fingerprint(bytes),
    ),
});
const storeTarget = (make) => keyTarget(make, (keystore) => ({ keystore, ...passwords }));

export const TARGETS = {
  ...REPRODUCE_TARGETS,
  zip: { make: from(ARCHIVES, mutateArchive), run: readZip },
  asn1: { make: from([...CERTIFICATES, ...SIGNATURES], mutateAsn1), run: (bytes) => readEveryWay(parseAsn1(bytes)) },
  certificate: {
    make: from(CERTIFICATES, mutateAsn1),
    run: (bytes) => certificateDetails(host, parseCertificate(bytes)),
  },
  cms: { make: from(SIGNATURES, mutateAsn1), run: readCms },
  manifest: { make: from(entriesLike(/\.(MF|SF)$/), mutateText), run: readManifest },
  'binary-xml': {
    make: from(entriesLike(/^AndroidManifest/), mutateBinaryXml),
    run: (bytes) => manifestOf(parseXml(bytes), async () => NO_RESOURCES),
  },
  'resource-table': {
    make: (random) => {
      const data = stacked(random, random.pick(TABLES), havoc);
      const levels = { minSdk: resource(0), targetSdk: resource(1), versionName: resource(2) };
      return apk({ ...levels, entries: [{ name: 'resources.arsc', data, stored: random.oneIn(2) }] });
    },
    run: async (bytes) => readAppManifest(host, await readArchive(bytesSource(bytes))),
  },
  'signing-block': {
    make: (random) => mutateBlock(random, random.pick([...BLOCK_APKS, ...LATER_APKS])),
    run: (bytes) =>
      each(
        () => api.verify(bytes),
        () => api.readLineage(bytes),
      ),
  },
  lineage: { make: from(LINEAGES, mutateLineageFile), run: api.readLineage },
  idsig: {
    make: from(
      WITH_IDSIG.map(({ idsig }) => idsig),
      mutateIdsig,
    ),
    run: (v4SignatureFile) =>
      each(
        ...WITH_IDSIG.map(
          ({ bytes }) =>
            () =>
              api.verify(bytes, { v4SignatureFile }),
        ),
      ),
  },
  jks: storeTarget(stores.jks),
  jceks: storeTarget(stores.jceks),
  bks: storeTarget(stores.bks),
  pkcs12: storeTarget(stores.pkcs12),
  pem: keyTarget(stores.pem, (bytes) => ({ key: bytes, certificate: bytes, keyPassword: FIXTURE_PASSWORD })),
  ota: {
    make: (random) => (random.oneIn(3) ? from(OTAS, mutateRecords)(random) : mutateFooter(random, random.pick(OTAS))),
    run: (bytes) =>
      each(
        () => api.inspect(bytes),
        () => sign(bytes, { signers: [KEYS.rsa] }),
      ),
  },
  'split-set': {
    make: from(SPLIT_SETS, mutateArchive),
    run: (bytes) =>
      each(
        () => api.inspect(bytes),
        () => api.canInstall(bytes),
        () => sign(bytes),
      ),
  },
  'set-table': {
    make: (random) => setWith(stacked(random, random.pick(SET_TABLES), mutateProtobuf), SPLITS),
    run: (bytes) =>
      each(
        () => api.verify(bytes),
        () => api.canUpdate(bytes, bytes),
        () => sign(bytes),
      ),
  },
  verify: {
    make: anyPackage,
    run: (bytes) =>
      each(
        () => api.verify(bytes),
        () => verify(bytes),
      ),
  },
  bundle: bundleTarget,
  'compare-whole': compareWholeTarget,
  install: installTarget,
  library: libraryTarget,
  inspect: {
    make: anyPackage,
    run: (bytes) =>
      each(
        () => api.inspect(bytes),
        () => api.canUpdate(BLOCK_APKS[0], bytes),
      ),
  },
  explain: {
    make: anyPackage,
    run: (bytes) =>
      each(
        () => api.explain(bytes),
        () => explainForgery(bytes, FORGERIES[bytes.length % FORGERIES.length], { entry: 'classes.dex' }),
      ),
  },
  sign: {
    make: anyPackage,
    run: (bytes) =>
      each(
        () => sign(bytes),
        () => sign(bytes, { appendSignature: true, alignmentPreserved: true, v3: false }),
      ),
  },
  align: {
    make: anyPackage,
    run: (bytes) =>
      each(
        () => api.align(bytes, { force: true }),
        () => api.checkAlignment(bytes),
      ),
  },
};
