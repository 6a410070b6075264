// The shell script that is printed on standard pages, which restores them without Aldis.
import { toHex, utf8 } from '../bytes.ts';
import { FINGERPRINT_DIGITS, FINGERPRINT_LABEL } from '../identity/fingerprint.ts';
import { MANIFEST_LABEL, MANIFEST_OFFSETS, type Manifest } from '../parcel/manifest.ts';
import { PACKET_HEADER_BYTES } from '../parcel/packet.ts';
import { sha256 } from '../sha256.ts';
import type { PaperPlan } from './plan.ts';
import { SECRET_BYTES, SHARE_OFFSETS, shareSplitOf } from './shares.ts';

export type EncryptionKind = 'none' | 'passphrase' | 'key' | 'shares';

export interface RecipeInput {
  printout: string;
  plan: Pick<PaperPlan, 'grid' | 'sources'>;
  manifest: Manifest;
  encryptionKind: EncryptionKind;
}

/** What comes before an Ed25519 public key in DER, in base64. */
const ED25519_DER_PREFIX = 'MCowBQYDK2VwAyEA';
const CHECKSUM_DIGITS = 8;
export const CHECKSUM_COMMAND = "awk 'NF{$1=$1;print}' recipe.sh | sha256sum";
/** A line that ends in one of these needs no semicolon when the next is joined to it. */
const NEEDS_NO_SEMICOLON = /(\bdo|[{|])$/;

/** The script's working files hold the secret, so they go in a private folder that is removed on exit. */
const START = ['(set -e', 'T=$(mktemp -dp .)', 'cd $T', "trap 'rm -r ../$T' EXIT", 'trap exit INT HUP TERM'];

/** zbarimg occasionally misses a clean code, but seldom the same code at another size, so each scan is read at four. */
const READ = [
  'for f in ../scans/*; do',
  'zbarimg -q --raw --nodbus -Sdisable -Sqr.enable "$f" "$f[3500x3500]" "$f[4300x4300]" "$f[5200x5200]" || :',
  'done >codes',
];

/** Orders the codes and names missing ones. A code's unverified part becomes a file name, so only M and D pass. */
function sortCommands({ printout, plan: { grid, sources } }: RecipeInput): string[] {
  const { total, before, ofManifest, perPage, isInOrder } = sources;
  const isMissing = isInOrder ? '!K[i]' : `i>${ofManifest} ? !((p,c+1) in S) : !K[i]`;
  return [
    `awk '$2=="${printout.toUpperCase()}" {`,
    `${isInOrder ? '' : 'S[$3,$5]; '}if ($8~/^[MD]$/) K[$9]=$8" "$11" "$12} END {`,
    `for (i=1; i<=${total}; i++) {`,
    `print K[i] >"parts"`,
    `p=int((i-${ofManifest + 1})/${perPage})+1`,
    `c=i${before ? '' : '-1'}-(p-1)*${perPage}`,
    `if (${isMissing}) {`,
    `print "Missing: page", p, "row", int(c/${grid.columns})+1, "column", c%${grid.columns}+1`,
    "e=1}}; exit e}' codes",
  ];
}

function verifyCommands({ manifest }: RecipeInput): string[] {
  const { signer, joinedHash } = MANIFEST_OFFSETS;
  return [
    'while read p n t; do',
    `echo $t | base32 -d | tail -c +${PACKET_HEADER_BYTES + 1} | head -c $n >>$p`,
    'done <parts',
    `tail -c +${signer + 1} M | head -c 64 >K`,
    'tail -c 64 M >sig',
    `{ printf ${MANIFEST_LABEL}; head -c -64 M; } >signed`,
    `{ echo ${ED25519_DER_PREFIX} | base64 -d; head -c 32 K; } >key`,
    'openssl pkeyutl -verify -pubin -keyform DER -inkey key -rawin -in signed -sigfile sig',
    ...(manifest.inline ? [`head -c -64 M | tail -c ${manifest.joinedSize} >D`] : []),
    `test $(od -An -v -tx1 -j${joinedHash} -N32 M | tr -d ' \\n') = $(sha256sum <D | head -c 64) ||`,
    '{ echo Damaged; exit 1; }',
    `echo Signed by $({ printf ${FINGERPRINT_LABEL}; cat K; } | sha256sum | head -c ${FINGERPRINT_DIGITS})`,
  ];
}

/** Lagrange interpolation at 0 in AES's GF(256). `m` multiplies; division is a search. A false share makes age fail. */
function combineCommands({ printout, manifest }: RecipeInput): string[] {
  const needed = shareSplitOf(manifest)?.needed;
  const width = SECRET_BYTES + 1;
  return [
    `for t in $(awk '$2=="${printout.toUpperCase()}" && $8=="S" && !s[$9]++ && n++<${needed} {print $12}' codes); do`,
    `echo $t | base32 -d | od -An -v -tu1 -w${width} -j${SHARE_OFFSETS.point} -N${width}`,
    'done >Y',
    `test $(wc -l <Y) = ${needed} || { echo Too few shares; exit 1; }`,
    'm() { p=0 a=$1 b=$2; until test $b = 0; do p=$((p^b%2*a)) a=$((a*2^a/128*283)) b=$((b/2)); done; }',
    'printf "Passphrase: "',
    `for n in $(seq ${SECRET_BYTES}); do`,
    `s=0; for r in $(awk "{print \\$$n*256+\\$${width}}" Y); do`,
    'y=$((r/256)) x=$((r%256))',
    `for o in $(awk '{print $${width}}' Y); do`,
    'test $o = $x && continue',
    'm $y $o; q=$p y=0',
    'until m $y $((o^x)); test $p = $q; do y=$((y+1)); done',
    'done; s=$((s^y)); done',
    'printf %02x $s; done; echo',
  ];
}

function unpackCommands({ encryptionKind }: RecipeInput): string[] {
  const decrypting = [
    `age -d ${encryptionKind === 'key' ? '-i ../age-key.txt ' : ''}-o P D`,
    'head -c 72 P | tail -c 64 | cmp -s - K || { echo Re-signed; exit 1; }',
    'mv P D',
  ];
  return [
    ...(encryptionKind === 'none' ? [] : decrypting),
    'mkdir -p ../restored',
    'zstd -d <D | tar -xk -C ../restored)',
  ];
}

/** The script, in lines of at most `width` characters unless a single command is longer. */
export function restoreRecipe(input: RecipeInput, width: number): string[] {
  const steps = [
    sortCommands,
    verifyCommands,
    ...(input.encryptionKind === 'shares' ? [combineCommands] : []),
    unpackCommands,
  ];
  const lines: string[] = [];
  for (const phrase of [...START, ...READ, ...steps.flatMap((step) => step(input))]) {
    const last = lines.at(-1) ?? '';
    const joined = `${last}${NEEDS_NO_SEMICOLON.test(last) ? '' : ';'} ${phrase}`;
    if (last && joined.length <= width) lines[lines.length - 1] = joined;
    else lines.push(phrase);
  }
  return lines;
}

/** The first digits that CHECKSUM_COMMAND prints for these lines. */
export function recipeChecksum(lines: string[]): string {
  return toHex(sha256(utf8(lines.map((line) => `${line}\n`).join('')))).slice(0, CHECKSUM_DIGITS);
}
