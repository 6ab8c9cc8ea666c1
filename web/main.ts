// How the page fits: this file takes files in, and shows one app at a time as a verdict and tabs (views/). All reading
// and signing is a job (jobs.ts) that work.ts runs in a worker.
import { byId, fill } from './dom.js';
import { certificatesView } from './views/certificates.js';
import { chainView } from './views/chain/chain.js';
import { filesView } from './views/chain/files.js';
import { forgeView } from './views/chain/forge.js';
import { signedNotice } from './views/downloads.js';
import { keyFileView } from './views/key-file.js';
import { reporting } from './views/parts.js';
import { regionsView } from './views/regions.js';
import { signView } from './views/sign.js';
import { tabs } from './views/tabs.js';
import { FOR_BUNDLES, pairView, updateView } from './views/update.js';
import { verdictView } from './views/verdict/verdict.js';
import type { AppFiles, SignedApp } from './workers/jobs.js';
import { work } from './workers/work.js';

const [result, problem, picker] = [byId('result'), byId('problem'), byId<HTMLInputElement>('file')];

/** `signed` says that the files were made here. */
async function show(files: AppFiles, signed?: SignedApp): Promise<void> {
  // The last file's verdict must not stand beside this one's name, even if this one cannot be read.
  fill(result, signed && signedNotice(signed));
  const overview = await work('Checking', 'overview', { files });
  const [file] = files;
  const isArchive = overview.regions.length > 0;
  if (!isArchive && !overview.app && (await showKeyFiles(files))) return;
  const canSign = isArchive || overview.kind !== 'apk';
  const isUnsigned = overview.findings.some(({ code }) => code === 'not-signed');
  const showSigned = (app: SignedApp): Promise<void> => reporting(problem, () => show(app.files, app));
  const views = tabs(
    {
      Chain: overview.chains.length > 0 && chainView(file, overview),
      Files: files.length > 1 && filesView(files),
      Regions: isArchive && regionsView(overview),
      Certificates: overview.certificates.length > 0 && certificatesView(overview),
      Forge: overview.kind === 'apk' && overview.chains.length > 0 && forgeView(file, overview),
      Update: Boolean(overview.install && overview.app) && updateView(files),
      Compare: overview.kind === 'aab' && updateView(files, FOR_BUNDLES),
      Sign: canSign && signView(files, overview, showSigned),
    },
    isUnsigned ? 'Sign' : undefined,
  );
  document.body.classList.add('has-result');
  fill(result, verdictView({ files, overview, signed, goTo: views.goTo, canSign }), views.element);
  const isAtNewKey = signed && byId('new-keys').contains(document.activeElement);
  if (!isAtNewKey) result.querySelector('h2')?.focus({ preventScroll: true });
  // To the very top, since a new key's download stands above the verdict.
  scrollTo(0, 0);
}

/** False if they are something else. */
async function showKeyFiles(files: AppFiles): Promise<boolean> {
  const found = await work('Opening', 'keyFiles', { files });
  if (!found) return false;
  document.body.classList.add('has-result');
  fill(
    result,
    found.map((overview, index) => keyFileView(files[index] as File, overview)),
  );
  (result.querySelector('input') ?? result.querySelector('h2'))?.focus();
  return true;
}

/** Two whole apps or bundles are an old and a new version. Any other files together are one app. */
async function showAny(files: AppFiles): Promise<void> {
  const [first, second] = files;
  if (!second || files.length > 2) return show(files);
  fill(result);
  const roles = await work('Opening', 'rolesOf', { files });
  if (!roles.every(({ is }) => is === 'base' || is === 'split-set' || is === 'aab')) return show(files);
  const [one = 0, other = 0] = roles.flatMap((role) => (role.is === 'base' ? role.versionCode : Number.NaN));
  const [older, newer] = one > other ? [second, first] : [first, second];
  const showOne = (app: AppFiles): Promise<void> => reporting(problem, () => show(app));
  document.body.classList.add('has-result');
  fill(result, pairView({ installed: [older], update: [newer] }, showOne));
}

function open(list: FileList | null | undefined): void {
  const [first, ...rest] = list ?? [];
  if (first) reporting(problem, () => showAny([first, ...rest]));
}

byId('choose').addEventListener('click', () => picker.click());
byId('example').addEventListener('click', () =>
  reporting(problem, async () => show([await work('Signing the example with a new key', 'signedExample', {})])),
);
picker.addEventListener('change', () => {
  open(picker.files);
  picker.value = '';
});

for (const type of ['dragover', 'dragleave', 'drop'] as const) {
  document.addEventListener(type, (event) => {
    // A keystore or a second APK may be dropped on its own field.
    const isForField = event.target instanceof HTMLInputElement && event.target.type === 'file';
    byId('drop').classList.toggle('over', type === 'dragover' && !isForField);
    if (isForField) return;
    event.preventDefault();
    if (type === 'drop') open(event.dataTransfer?.files);
  });
}
