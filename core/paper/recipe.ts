// The shell script that is printed on standard pages, which restores them without Aldis.
import { FINGERPRINT_DIGITS, FINGERPRINT_LABEL } from '../identity/fingerprint.ts';
import { MANIFEST_LABEL, MANIFEST_OFFSETS } from '../parcel/manifest.ts';
import { PACKET_HEADER_BYTES } from '../parcel/packet.ts';

export type Sealing = 'none' | 'passphrase' | 'key';

/** What comes before an Ed25519 public key in DER, in base64. */
const ED25519_DER_PREFIX = 'MCowBQYDK2VwAyEA';

const UNPACK = 'mkdir restored; zstd -d <D | tar -x -C restored)';
const CHECK_INNER_SIGNER =
  'test "$(head -c 72 P | tail -c 64 | sha256sum)" = "$(sha256sum <K)" || { echo Re-signed; exit 1; }';

export function restoreRecipe(sealing: Sealing): string[] {
  const { signer, joinedHash, inlineBlock } = MANIFEST_OFFSETS;
  const decrypt = `age -d ${sealing === 'key' ? '-i age-key.txt ' : ''}-o P D; ${CHECK_INNER_SIGNER}; mv P D; `;
  return [
    // zbarimg misses a clean code now and then, but seldom the same one at another scan density.
    '(set -e; for f in scans/*; do for d in 1 2 3; do zbarimg -q --raw -Sx-density=$d -Sy-density=$d "$f" || :; done; done >codes',
    `awk '$1=="ALDIS1" {P=$4; C=$6; N=$10; seen[$3,$5]; if ($8~/^[MD]$/) code[$9]=$8" "$11" "$12} END {for (i=1; i in code; i++) print code[i] >"parts"; if (N && i>N) exit 0`,
    `for (p=1; p<=P; p++) for (c=1; c<=C; c++) if (!((p,c) in seen)) print "Missing: page", p, "code", c; print "Incomplete"; exit 1}' codes`,
    `rm -f M D; while read part size text; do echo $text | base32 -d | tail -c +${PACKET_HEADER_BYTES + 1} | head -c $size >>$part; done <parts; tail -c +${signer + 1} M | head -c 64 >K`,
    `{ printf ${MANIFEST_LABEL}; head -c -64 M; } >signed; tail -c 64 M >sig; { echo ${ED25519_DER_PREFIX} | base64 -d; head -c 32 K; } >key`,
    `openssl pkeyutl -verify -pubin -keyform DER -inkey key -rawin -in signed -sigfile sig; test -f D || tail -c +${inlineBlock + 1} M | head -c -64 >D`,
    `test $(od -An -v -tx1 -j${joinedHash} -N32 M | tr -d ' \\n') = $(sha256sum <D | head -c 64) || { echo Damaged; exit 1; }`,
    `echo Signed by $({ printf ${FINGERPRINT_LABEL}; cat K; } | sha256sum | head -c ${FINGERPRINT_DIGITS})`,
    (sealing === 'none' ? '' : decrypt) + UNPACK,
  ];
}
