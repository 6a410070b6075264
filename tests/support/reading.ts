import sharp from 'sharp';
import { bundledWasm } from '../../app/main/system/bundled.ts';
import { provideZxing } from '../../core/qr/zxing.ts';

provideZxing(bundledWasm('zxing_reader.wasm'));

export { CodeReader } from '../../core/qr/reader.ts';
export { readWithZxing } from '../../core/qr/zxing.ts';

export async function lumaOf(image) {
  const { data, info } = await sharp(image)
    .flatten({ background: '#fff' })
    .toColourspace('b-w')
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height };
}
