// What each package's own licence files leave out: above all, the third-party code that is compiled or copied into it.
// docs/packaging.md says how to find that code, and assets/licences/README.md says where each text comes from.

export interface Component {
  name: string;
  /** Files in assets/licences/, without `.txt`. */
  texts: string[];
  /** Where to get the source code. The GPL, LGPL and MPL require it. */
  source?: string;
  note?: string;
}

/** `texts`, `source` and `note` are about the package itself, and add to its own licence files. */
export interface PackageReview extends Partial<Omit<Component, 'name'>> {
  /** The version that was inspected. The build refuses any other. */
  version: string;
  embeds?: Component[];
}

const component = (name: string, ...texts: string[]): Component => ({ name, texts });

function underLgpl(name: string, copyright: string, source: string): Component {
  const note =
    'Used under the GNU LGPL, version 3. docs/packaging.md in Aldis’s source says how to replace it.';
  return { name, texts: [copyright, 'lgpl-3.0', 'gpl-3.0'], source, note };
}

function withStandardText(text: 'mit' | 'isc', author: string): Omit<Component, 'name'> {
  const note = `By ${author}. The package names its licence but has no licence file, so the standard terms follow.`;
  return { texts: [text], note };
}

const EMSCRIPTEN_C = [component('Emscripten', 'emscripten'), component('musl', 'musl')];
const EMSCRIPTEN_CPP = [...EMSCRIPTEN_C, component('libc++, libc++abi and compiler-rt', 'llvm')];
const RUST = component('The Rust standard library, with hashbrown and rustc-demangle', 'apache-2.0', 'llvm');
const UNICODE = component('Unicode data', 'unicode');

export const PACKAGE_REVIEWS: Record<string, PackageReview> = {
  '@bokuweb/zstd-wasm': {
    version: '0.0.27',
    ...withStandardText('mit', 'bokuweb'),
    embeds: [component('zstd', 'zstd'), ...EMSCRIPTEN_C],
  },
  // These fonts' copyright lines are in the fonts, and not in their packages' licence files.
  '@fontsource/noto-sans-jp': { version: '5.3.1', texts: ['noto-cjk'] },
  '@fontsource/noto-sans-kr': { version: '5.3.0', texts: ['noto-cjk'] },
  '@fontsource/noto-sans-sc': { version: '5.3.1', texts: ['noto-cjk'] },
  '@fontsource/unifont': { version: '5.3.0', texts: ['unifont'] },
  // The package's THIRD_PARTY_NOTICES.md covers all that is in pdfium.wasm.
  '@hyzyla/pdfium': { version: '3.0.1' },
  '@img/sharp-wasm32': {
    version: '0.35.6',
    source: 'https://github.com/lovell/sharp, with build scripts at https://github.com/lovell/sharp-libvips',
    embeds: [
      underLgpl('libvips 8.18.8', 'libvips', 'https://github.com/libvips/libvips'),
      underLgpl('glib 2.91.0', 'glib', 'https://download.gnome.org/sources/glib/'),
      underLgpl('libexif 0.6.26', 'libexif', 'https://github.com/libexif/libexif'),
      underLgpl('libheif 1.23.7', 'libheif', 'https://github.com/strukturag/libheif'),
      ...'aom cgif emnapi expat highway lcms libffi libimagequant libnsgif libpng libtiff libwebp node-addon-api radiance zlib-ng'
        .split(' ')
        .map((name) => component(name, name)),
      component('libultrahdr and image_io', 'libultrahdr', 'apache-2.0'),
      {
        ...component('mozjpeg', 'mozjpeg'),
        note: 'This software is based in part on the work of the Independent JPEG Group.',
      },
      component('resvg and its Rust crates', 'resvg-crates', 'apache-2.0'),
      RUST,
      UNICODE,
      ...EMSCRIPTEN_CPP,
    ],
  },
  '@matrixai/quic': {
    version: '1.2.12',
    note: 'With its compiled addon, @matrixai/quic-linux-x64 or @matrixai/quic-win32-x64, which has the same licence.',
    embeds: [
      component('quiche 0.18.0 and octets', 'quiche'),
      {
        ...component('BoringSSL', 'boringssl'),
        note: 'This product includes software developed by the OpenSSL Project for use in the OpenSSL Toolkit (http://www.openssl.org/). This product includes cryptographic software written by Eric Young (eay@cryptsoft.com).',
      },
      component('boring and boring-sys', 'boring', 'apache-2.0'),
      component('napi and napi-sys', 'napi-rs'),
      component('Other Rust crates', 'quic-crates', 'apache-2.0'),
      RUST,
    ],
  },
  '@zxing/library': {
    version: '0.23.0',
    embeds: [
      {
        ...component('Two stream classes from OpenJDK', 'openjdk-streams', 'gpl-2.0-classpath'),
        source: 'https://github.com/zxing-js/library, in src/core/util',
      },
    ],
  },
  assemblyscript: { version: '0.28.20', note: 'Aldis’s WebAssembly holds parts of its runtime and library.' },
  'bidi-js': { version: '1.1.0', embeds: [UNICODE] },
  brotli: {
    version: '2.2.0',
    ...withStandardText('mit', 'Devon Govett'),
    embeds: [component('Google’s Brotli decoder', 'brotli', 'apache-2.0')],
  },
  dfa: { version: '2.0.0', ...withStandardText('mit', 'Devon Govett') },
  // Its licence file names the MIT licence, but leaves out the permission.
  dijkstrajs: { version: '1.0.3', texts: ['mit'] },
  electron: {
    version: '45.8.2',
    note: 'The licences of Chromium, Node.js, FFmpeg and all else in Electron are in LICENSES.chromium.html, beside the program.',
    source: 'https://github.com/electron/electron',
  },
  'electron-builder': {
    version: '26.18.1',
    note: 'The installers hold its installation and launch scripts.',
    embeds: [
      { ...component('NSIS (Windows installer)', 'nsis'), source: 'https://sourceforge.net/projects/nsis' },
      {
        ...component('StdUtils (Windows installer)', 'stdutils', 'lgpl-2.1'),
        source: 'https://github.com/lordmulder/stdutils',
      },
    ],
  },
  esbuild: { version: '0.28.2', note: 'Aldis’s scripts hold its helper functions.' },
  fontkit: { version: '3.1.1', embeds: [component('Shapers ported from HarfBuzz', 'harfbuzz'), UNICODE] },
  'heic-decode': {
    version: '2.1.0',
    ...withStandardText('isc', 'Kiril Vatev'),
    embeds: [component('A function from file-type', 'file-type')],
  },
  'libheif-js': {
    version: '1.23.5',
    // The LGPL is a set of additions to the GPL, which the package's licence file leaves out.
    texts: ['gpl-3.0'],
    source:
      'https://github.com/catdad-experiments/libheif-js, with build scripts at https://github.com/catdad-experiments/libheif-emscripten',
    embeds: [
      underLgpl('libheif 1.23.5', 'libheif', 'https://github.com/strukturag/libheif'),
      underLgpl('libde265 1.0.15', 'libde265', 'https://github.com/strukturag/libde265'),
      ...EMSCRIPTEN_CPP,
    ],
  },
  linebreak: { version: '2.2.0', embeds: [UNICODE] },
  mediabunny: { version: '1.66.5', source: 'https://github.com/Vanilagy/mediabunny' },
  qrcode: { version: '1.5.4', embeds: [component('QRCode for JavaScript', 'qrcode-generator', 'mit')] },
  'unicode-properties': { version: '2.0.2', embeds: [UNICODE] },
  zod: { version: '4.6.7', embeds: [component('A function from Valibot', 'valibot')] },
  'zxing-wasm': {
    version: '3.1.8',
    embeds: [
      component('zxing-cpp', 'zxing-cpp', 'apache-2.0'),
      component('libzueci', 'libzueci'),
      component('stb_image', 'stb'),
      UNICODE,
      ...EMSCRIPTEN_CPP,
    ],
  },
};
