// How RaptorQ packets and their OTI are written: RFC 6330's layout, and the variations that the
// `suppa` interface of @davidcal/fec-raptorq allows. Both ends must agree on these beforehand.
import { concat, sum } from '../../bytes.ts';
import { AldisError } from '../../errors.ts';
import { checkOti, type Oti } from '../../raptorq/object.ts';

const OTI_FIELDS = [
  'transferLength',
  'encodingId',
  'symbolSize',
  'sourceBlocks',
  'subBlocks',
  'alignment',
] as const;
const OTI_FIELD_NAMES = [
  'transfer length F',
  'encoding id',
  'symbol size T',
  'block count Z',
  'sub-block count N',
  'alignment Al',
];

type Field = keyof Oti | 'block' | 'symbolId';

export interface FecLayout {
  blockBits: number;
  symbolIdBits: number;
  /** The widths of F, the encoding id, T, Z, N and Al. A width of 0 leaves a field out. */
  otiBits: readonly number[];
  /** The values of the fields that are left out. */
  agreed?: Partial<Oti>;
  otiInEachPacket: boolean;
  /** A check value at the start of each packet: the low `bits` bits of a function of the rest of the packet. */
  check?: { bits: number; of(bytes: Uint8Array): number };
  /** The width of a length field that precedes the data, or 0 for none. */
  trimBits: number;
  /** Maps a field's values to and from the wire, so that a narrow field can represent a large value. */
  remap?: Partial<Record<Field, { toWire(value: number): number; fromWire(value: number): number }>>;
}

export const RFC_LAYOUT: FecLayout = {
  blockBits: 8,
  symbolIdBits: 24,
  otiBits: [40, 8, 16, 8, 16, 8],
  otiInEachPacket: false,
  trimBits: 0,
};

export interface FecPacket {
  block: number;
  symbolId: number;
  symbol: Uint8Array;
}

interface BitField {
  name: string;
  bits: number;
  value: number;
}

/** Packs the fields most significant bit first, and pads with zeros to a whole byte. */
function packBits(fields: readonly BitField[]): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(fields.reduce((total, { bits }) => total + bits, 0) / 8));
  let at = 0;
  for (const { name, bits, value } of fields) {
    if (!Number.isInteger(value) || value < 0 || value >= 2 ** bits)
      throw new AldisError('limit', `The ${name}, ${value}, does not fit its ${bits} bits.`);
    for (let bit = bits - 1; bit >= 0; bit--, at++)
      bytes[at >> 3] |= (Math.floor(value / 2 ** bit) % 2) << (7 - (at & 7));
  }
  return bytes;
}

function bitReader(bytes: Uint8Array): (bits: number, name: string) => number {
  let at = 0;
  return (bits, name) => {
    if (at + bits > 8 * bytes.length)
      throw new AldisError('malformed', `The RaptorQ data ends inside its ${name}.`);
    let value = 0;
    for (const end = at + bits; at < end; at++) value = 2 * value + ((bytes[at >> 3] >> (7 - (at & 7))) & 1);
    return value;
  };
}

const toWire = ({ remap }: FecLayout, field: string, value: number): number =>
  remap?.[field as Field]?.toWire(value) ?? value;
const fromWire = ({ remap }: FecLayout, field: string, value: number): number =>
  remap?.[field as Field]?.fromWire(value) ?? value;

export function otiLength({ otiBits }: FecLayout): number {
  return Math.ceil(sum(otiBits) / 8);
}

export function encodeOti(oti: Oti, layout: FecLayout = RFC_LAYOUT): Uint8Array {
  const values = { ...oti, encodingId: 0 };
  const fields = OTI_FIELDS.map((field, i) => ({
    name: OTI_FIELD_NAMES[i],
    bits: layout.otiBits[i],
    value: toWire(layout, field, values[field]),
  }));
  return packBits(fields.filter(({ bits }) => bits > 0));
}

export function decodeOti(bytes: Uint8Array, layout: FecLayout = RFC_LAYOUT): Oti {
  const read = bitReader(bytes);
  const [transferLength, , symbolSize, sourceBlocks, subBlocks, alignment] = OTI_FIELDS.map((field, i) => {
    if (layout.otiBits[i] > 0) return fromWire(layout, field, read(layout.otiBits[i], OTI_FIELD_NAMES[i]));
    const agreed = field === 'encodingId' ? 0 : layout.agreed?.[field];
    if (agreed === undefined)
      throw new AldisError(
        'usage',
        `The ${OTI_FIELD_NAMES[i]} is left out of the OTI, so it has to be given.`,
      );
    return agreed;
  });
  return checkOti({ transferLength, symbolSize, sourceBlocks, subBlocks, alignment });
}

/** The number of bytes before the symbol in each packet. */
export function headerLength(layout: FecLayout): number {
  return (
    Math.ceil(((layout.check?.bits ?? 0) + layout.blockBits + layout.symbolIdBits) / 8) +
    (layout.otiInEachPacket ? otiLength(layout) : 0)
  );
}

function headerFields(layout: FecLayout, oti: Uint8Array, block: number, symbolId: number): BitField[] {
  return [
    ...Array.from(layout.otiInEachPacket ? oti : [], (value) => ({ name: 'OTI', bits: 8, value })),
    { name: 'block number', bits: layout.blockBits, value: block },
    { name: 'symbol id', bits: layout.symbolIdBits, value: symbolId },
  ];
}

function checkValue({ check }: FecLayout, fields: BitField[], symbol: Uint8Array): number {
  return check ? check.of(concat([packBits(fields), symbol])) % 2 ** check.bits : 0;
}

/** `oti` is as `encodeOti` gives it. */
export function encodeFecPacket(
  { block, symbolId, symbol }: FecPacket,
  oti: Uint8Array,
  layout: FecLayout = RFC_LAYOUT,
): Uint8Array {
  const fields = headerFields(
    layout,
    oti,
    toWire(layout, 'block', block),
    toWire(layout, 'symbolId', symbolId),
  );
  return concat([
    packBits([
      { name: 'check value', bits: layout.check?.bits ?? 0, value: checkValue(layout, fields, symbol) },
      ...fields,
    ]),
    symbol,
  ]);
}

/** `oti` is empty unless each packet carries it. `isIntact` is false when the check value disagrees. */
export function decodeFecPacket(
  bytes: Uint8Array,
  layout: FecLayout = RFC_LAYOUT,
): FecPacket & { oti: Uint8Array; isIntact: boolean } {
  const read = bitReader(bytes);
  const check = read(layout.check?.bits ?? 0, 'check value');
  const oti = Uint8Array.from({ length: layout.otiInEachPacket ? otiLength(layout) : 0 }, () =>
    read(8, 'OTI'),
  );
  const block = read(layout.blockBits, 'block number');
  const symbolId = read(layout.symbolIdBits, 'symbol id');
  const symbol = bytes.subarray(headerLength(layout));
  const isIntact = check === checkValue(layout, headerFields(layout, oti, block, symbolId), symbol);
  return {
    block: fromWire(layout, 'block', block),
    symbolId: fromWire(layout, 'symbolId', symbolId),
    symbol,
    oti,
    isIntact,
  };
}

/** The length field that precedes the data. Empty if the layout has none. */
export function encodeTrim(dataLength: number, { trimBits }: FecLayout): Uint8Array {
  return packBits(trimBits > 0 ? [{ name: 'data length', bits: trimBits, value: dataLength }] : []);
}

export function decodeTrim(object: Uint8Array, { trimBits }: FecLayout): number {
  return bitReader(object)(trimBits, 'data length');
}
