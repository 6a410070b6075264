// One-page PDFs as scanners write them: a single image, in one of these codings. Arithmetic JBIG2 is among the golden files.
import sharp from 'sharp';
import { concat, uint, utf8 } from '../../core/bytes.ts';

const DPI = 300;
const STRIP_OFFSET = 273;
const STRIP_LENGTH = 279;

/** CCITT Group 4 data, taken from a TIFF of one strip. */
async function group4(image, height) {
  const tiff = await sharp(image)
    .threshold()
    .toColourspace('b-w')
    .tiff({
      compression: 'ccittfax4',
      bitdepth: 1,
      miniswhite: true,
      tileHeight: 16 * Math.ceil(height / 16),
    })
    .toBuffer();
  const directory = tiff.readUInt32LE(4);
  const fields = new Map();
  for (let i = 0, at = directory + 2; i < tiff.readUInt16LE(directory); i++, at += 12)
    fields.set(tiff.readUInt16LE(at), tiff.readUInt32LE(at + 8));
  return tiff.subarray(fields.get(STRIP_OFFSET), fields.get(STRIP_OFFSET) + fields.get(STRIP_LENGTH));
}

/** ITU-T T.88: a page information segment, and then one generic region with MMR (fax) coding. */
function jbig2(fax, width, height) {
  const size = concat([uint(width, 4), uint(height, 4), new Uint8Array(9)]);
  const segment = (number, type, data) =>
    concat([uint(number, 4), Uint8Array.of(type, 0, 1), uint(data.length, 4), data]);
  return concat([
    segment(0, 48, concat([size, uint(0, 2)])),
    segment(1, 38, concat([size, uint(1, 1), fax])),
  ]);
}

export async function scannerPdf(image, coding: 'JPEG' | 'CCITT' | 'MMR' | 'unknown') {
  const { width, height } = await sharp(image).metadata();
  const [filter, data] = await {
    JPEG: async () => ['8/Filter/DCTDecode', await sharp(image).toColourspace('b-w').jpeg().toBuffer()],
    CCITT: async () => [
      `1/Filter/CCITTFaxDecode/DecodeParms<</K -1/Columns ${width}/Rows ${height}>>`,
      await group4(image, height),
    ],
    MMR: async () => ['1/Filter/JBIG2Decode', jbig2(await group4(image, height), width, height)],
    unknown: async () => ['1/Filter/JBIG2Decode', utf8('not a picture')],
  }[coding]();
  const [across, down] = [width, height].map((pixels) => ((72 * pixels) / DPI).toFixed(2));
  const stream = (keys, bytes) =>
    concat([utf8(`<<${keys}/Length ${bytes.length}>>\nstream\n`), bytes, utf8('\nendstream')]);
  const objects = [
    utf8('<</Type/Catalog/Pages 2 0 R>>'),
    utf8('<</Type/Pages/Kids[3 0 R]/Count 1>>'),
    utf8(
      `<</Type/Page/Parent 2 0 R/MediaBox[0 0 ${across} ${down}]/Contents 4 0 R/Resources<</XObject<</I 5 0 R>>>>>>`,
    ),
    stream('', utf8(`${across} 0 0 ${down} 0 0 cm /I Do`)),
    stream(
      `/Subtype/Image/Width ${width}/Height ${height}/ColorSpace/DeviceGray/BitsPerComponent ${filter}`,
      data,
    ),
  ];
  let body = utf8('%PDF-1.4\n');
  let table = 'xref\n0 6\n0000000000 65535 f \n';
  objects.forEach((object, i) => {
    table += `${String(body.length).padStart(10, '0')} 00000 n \n`;
    body = concat([body, utf8(`${i + 1} 0 obj\n`), object, utf8('\nendobj\n')]);
  });
  return concat([body, utf8(`${table}trailer\n<</Size 6/Root 1 0 R>>\nstartxref\n${body.length}\n%%EOF\n`)]);
}
