// Node's native Ed25519, which is about thirty times faster than noble's. A DOT chain has a signature per 16 bytes.
import { createPrivateKey, createPublicKey, type KeyObject, sign, verify } from 'node:crypto';
import { type Identity, signingSecret, verifyUnlabelled } from '../../../../core/identity/identity.ts';
import type { DotSigner, DotVerifier } from '../../../../core/interop/dot/record.ts';

const base64url = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64url');

export function nativeSigner({ seed, publicKeys }: Identity): DotSigner {
  const jwk = {
    kty: 'OKP',
    crv: 'Ed25519',
    d: base64url(signingSecret(seed)),
    x: base64url(publicKeys.signing),
  };
  const key = createPrivateKey({ format: 'jwk', key: jwk });
  return { publicKey: publicKeys.signing, sign: (message) => sign(null, message, key) };
}

/** Node accepts weak keys, so each key's first signature is verified by the strict JavaScript code instead. */
export function nativeVerifier(): DotVerifier {
  let trusted: { x: string; key: KeyObject } | undefined;
  return (publicKey, message, signature) => {
    const x = base64url(publicKey);
    if (trusted?.x === x) return verify(null, message, trusted.key, signature);
    if (!verifyUnlabelled(publicKey, message, signature)) return false;
    trusted = { x, key: createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x } }) };
    return true;
  };
}
