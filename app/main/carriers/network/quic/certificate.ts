// A throwaway TLS key, which the server's identity vouches for inside the certificate.
import { KeyObject, X509Certificate } from 'node:crypto';
import { concat, FieldReader, fromHex, toHex } from '../../../../../core/bytes.ts';
import { AldisError } from '../../../../../core/errors.ts';
import {
  encodePublicKeys,
  type Identity,
  type PublicKeys,
  readPublicKeys,
  SIGNATURE_BYTES,
  sign,
  verify,
} from '../../../../../core/identity/identity.ts';

const LABEL = 'aldis-tls-key-v1';
const BINDING = /URI:urn:aldis:1:([0-9a-f]{256})\b/;

export async function issueCertificate(identity: Identity): Promise<{ key: string; certificate: string }> {
  await import('reflect-metadata');
  const { SubjectAlternativeNameExtension, X509CertificateGenerator } = await import('@peculiar/x509');
  const algorithm = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
  const keys = await crypto.subtle.generateKey(algorithm, true, ['sign', 'verify']);
  const publicKey = new Uint8Array(await crypto.subtle.exportKey('spki', keys.publicKey));
  const binding = toHex(concat([encodePublicKeys(identity.publicKeys), sign(identity, LABEL, publicKey)]));
  const extensions = [
    new SubjectAlternativeNameExtension([{ type: 'url', value: `urn:aldis:1:${binding}` }]),
  ];
  const certificate = await X509CertificateGenerator.createSelfSigned(
    { name: 'CN=Aldis', keys, signingAlgorithm: algorithm, extensions },
    crypto,
  );
  return {
    key: KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' }).toString(),
    certificate: certificate.toString('pem'),
  };
}

/** The identity that vouches for a certificate's key. Dates are not checked: offline clocks drift. */
export function identityBehind(der: Uint8Array): PublicKeys {
  const certificate = new X509Certificate(der);
  const binding = BINDING.exec(certificate.subjectAltName ?? '')?.[1];
  if (!binding) throw new AldisError('bad-signature', 'The server’s certificate names no Aldis identity.');
  const reader = new FieldReader(fromHex(binding), 'certificate');
  const keys = readPublicKeys(reader);
  const publicKey = certificate.publicKey.export({ type: 'spki', format: 'der' });
  if (!verify(keys, LABEL, publicKey, reader.bytes(SIGNATURE_BYTES, 'signature'))) {
    throw new AldisError(
      'bad-signature',
      'The server’s certificate is not signed by the identity that it names.',
    );
  }
  return keys;
}
