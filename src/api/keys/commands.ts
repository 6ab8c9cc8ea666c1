// What the command and the drop-ins need beyond the public functions.

import { host } from '#host';
import * as convert from '../../keys/convert/convert.js';
import * as keystoreFile from '../../keys/edit/keystore-file.js';
import * as sources from '../../keys/files/source.js';
import * as write from '../../keys/files/write.js';
import * as certify from '../../keys/keytool/certify.js';
import * as certificates from '../../keys/keytool/import-certificate.js';
import * as entries from '../../keys/keytool/import-keystore.js';
import * as keystore from '../../keys/stores/keystore.js';

export const openKeystore = keystore.openKeystore.bind(undefined, host);
export const unlockKey = keystore.unlockKey.bind(undefined, host);
export const existingKeystore = keystoreFile.existingKeystore.bind(undefined, host);
export const newKeystore = keystoreFile.newKeystore.bind(undefined, host);
export const replacementKeystore = keystoreFile.replacementKeystore.bind(undefined, host);
export const convertSource = convert.convertSource.bind(undefined, host);
export const savePair = convert.savePair.bind(undefined, host);
export const certificateRequest = certify.certificateRequest.bind(undefined, host);
export const writeGuarded = write.writeGuarded.bind(undefined, host);

export const generateWithExtensions = certify.generateWithExtensions.bind(undefined, host);
export const importCertificate = certificates.importCertificate.bind(undefined, host);
export const openSource = entries.openSource.bind(undefined, host);
export const copyEntries = entries.copyEntries.bind(undefined, host);
export const backupPathOf = entries.backupPathOf.bind(undefined, host);

export const readKeySource = sources.readKeySource.bind(undefined, host);
export const checkedPath = sources.checkedPath.bind(undefined, host);
