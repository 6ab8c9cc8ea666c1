import * as der from '../../src/asn1/der.js';
import { classical, HASHES, KEY_OIDS } from '../../src/crypto/algorithms.js';
import { parseCertificate } from '../../src/x509/certificate.js';
import { CMS_OIDS } from '../../src/x509/cms/cms.js';

const encodedAttributes = (attributes) =>
  attributes?.map(([oid, ...values]) => der.sequence(der.oid(oid), der.setOf(values)));

/** A PKCS#7 file put together here, with each SignerInfo as `{ signer, hash, attributes, unsigned, over, id }`. */
export async function pkcs7By(usual, content, infos, certificates, ...revocationLists) {
  const encoded = infos.map(async ({ signer = usual, hash = 'SHA-256', attributes, unsigned, over = content, id }) => {
    const { issuer, serial } = parseCertificate(signer.certificates[0]);
    const list = encodedAttributes(attributes);
    const signature = await signer.sign(list ? der.value(0x31, ...list) : Buffer.from(over), classical('RSA', hash));
    return der.sequence(
      ...[der.integer(1), id ?? der.sequence(issuer.encoded, der.integer(serial)), der.algorithm(HASHES[hash].oid)],
      ...[...(list ? [der.value(0xa0, ...list)] : []), der.algorithm(KEY_OIDS.RSA), der.octetString(signature)],
      ...(unsigned ? [der.value(0xa1, ...encodedAttributes(unsigned))] : []),
    );
  });
  const fields = [
    der.integer(1),
    der.setOf([der.algorithm(HASHES[infos[0]?.hash ?? 'SHA-256'].oid)]),
    der.sequence(der.oid(CMS_OIDS.data)),
    der.value(0xa0, ...(certificates ?? infos.map(({ signer = usual }) => signer.certificates[0]))),
    ...(revocationLists.length > 0 ? [der.value(0xa1, ...revocationLists)] : []),
  ];
  return der.sequence(
    der.oid(CMS_OIDS.signedData),
    der.explicit(0, der.sequence(...fields, der.value(0x31, ...(await Promise.all(encoded))))),
  );
}
