// The cover sheet's words, for someone who has never heard of Aldis. A paragraph that ends in a colon is a heading.
import { fingerprintOf, formatFingerprint } from '../identity/fingerprint.ts';
import { plural } from '../text.ts';
import { shareSplitOf } from './shares.ts';
import { aldisInstructions, isoDate, nameOfRecipient, type Printout } from './wording.ts';

function describeEncryption({ encryptionKind, manifest, recipients }: Printout): string {
  const split = shareSplitOf(manifest);
  if (split)
    return `The files are encrypted, and ${split.total} keepers each hold a set of these pages. Any ${split.needed} sets together open them. Fewer reveal nothing but their size, number, date and signer.`;
  if (encryptionKind === 'none')
    return 'The files are not encrypted: anyone who has these pages can read them.';
  if (encryptionKind === 'passphrase')
    return 'The files are encrypted. They cannot be opened without their passphrase.';
  const keys = recipients.map((recipient) => nameOfRecipient(recipient)).join('; ');
  return `The files are encrypted. Opening them takes the private key of ${recipients.length > 1 ? 'any one of: ' : ''}${keys || 'their recipient'}. Its backup is a page headed “Aldis identity”, with the same fingerprint, which says how to use it.`;
}

export function coverParagraphs(printout: Printout): string[] {
  const { manifest, plan } = printout;
  return [
    'What this is:',
    `The ${plan.pages > 1 ? `${plural(plan.pages, 'page')} after this cover hold` : 'page after this cover holds'} computer files, printed on ${isoDate(manifest.time)}. The black and white squares are ordinary QR codes. Each holds a piece of the files, so a phone that reads one will show only letters or nonsense. Some codes are spare, so a stain or a tear need not lose anything. Keep the pages flat, dry and out of the sun.`,
    describeEncryption(printout),
    `They are signed, so that any change is noticed. The signer’s fingerprint is ${formatFingerprint(fingerprintOf(manifest.signer))}.`,
    'With Aldis:',
    `Aldis is the free program that printed this, and the easiest way back. It may be kept with these pages, as a file named aldis.html that opens in a web browser. Choose Receive there, and give it photos or scans of the pages. Or use its command. ${aldisInstructions(printout)}`,
    'Without Aldis:',
    `The next page describes the format well enough for a programmer to write a reader.${plan.isText ? ' On a computer with zbarimg, awk, GNU coreutils, openssl, zstd and tar, and age for encrypted files, the recipe below is enough. It cannot use spare codes, and names any that it lacks by the numbers in the margins.' : ''}`,
  ];
}

export const FORMAT_SUMMARY = [
  'Aldis format 1:',
  'Numbers are unsigned and big-endian. Sizes and offsets are in bytes, and offsets count from 0. H is SHA-256.',
  'Codes:',
  'Each square is a QR code (ISO/IEC 18004) with a label and a packet. A text code is twelve fields parted by spaces: ALDIS1, printout, page, pages, cell, cells, columns, part, number, total, length, and the packet in base32 (RFC 4648), padded with zeros to a multiple of 5 bytes. A binary code is the byte AF (hex), 9 more bytes of label, and the packet.',
  'Packets:',
  'The byte AD; 10 for the manifest or 11 for any other block (all hex); the symbol size, 64 (2 bytes); the first 8 bytes of H of the block; the block’s length (3); the id of the first symbol (3); symbols with consecutive ids; and a CRC-32 of all that (4).',
  'A block, padded with zeros to a multiple of 64 bytes, is cut into symbols with ids from 0. So putting those in order gives the block. Higher ids are RaptorQ repair symbols (RFC 6330, one source block, no sub-blocks), which are needed only if codes are lost. In text codes, the first “length” bytes of the symbols of parts M and D, in the order of “number”, are the manifest and then the data.',
  'The manifest:',
  'ALDM; version 1 (1 byte); flags (1): 1 encrypted, 2 inline; milliseconds since 1970 (6); the signer’s Ed25519 and X25519 public keys (32 each); H of the data (32); a Merkle root (32); the data’s size (5); the tar’s size (5); the counts of entries (3), data blocks (3) and index blocks (2); a length (1) and that much text; the block list; and an Ed25519 signature (64) of the text aldis-manifest-v1 followed by all before it. The fingerprint is the first 20 bytes of H of the text aldis-identity-v1 and the two keys.',
  'If inline, the block list is the data itself. Otherwise it gives each block’s length (3) and H (32), data blocks first. With over 64 blocks, it lists instead the blocks that hold that list. Index blocks can be ignored.',
  'The data:',
  'The data blocks, joined in order, are a tar archive compressed with Zstandard (RFC 8878). If encrypted, they are a file in the age format, version 1, that holds one. Its plaintext starts with 8 bytes and the signer’s two keys, which must be the manifest’s; Zstandard passes over them.',
  'Shares:',
  'Where keepers hold shares, some codes have one in place of a packet: ALDS; version 1 (1 byte); the shares needed (1), their total (1) and its number (1); 32 values y and one x (1 each); the signer’s keys (64); the Merkle root (32); and a signature (64) of the text aldis-share-v1 followed by all before it. For each of the 32, take the polynomial through the shares’ points (x, y) in GF(256) modulo 11B (hex), at x = 0. Those bytes, as 64 lower-case hex digits, are the age passphrase.',
];
