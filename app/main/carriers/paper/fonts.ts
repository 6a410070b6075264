/** The typefaces that titles are set in, in the order they are tried, as `package/subset` of Fontsource. */
export const TITLE_FONTS = [
  ...['latin', 'latin-ext', 'vietnamese', 'cyrillic', 'cyrillic-ext', 'greek', 'greek-ext', 'devanagari'].map(
    (subset) => `noto-sans/${subset}`,
  ),
  ...[
    'arabic',
    'hebrew',
    'thai',
    'bengali',
    'tamil',
    'telugu',
    'gujarati',
    'gurmukhi',
    'kannada',
    'malayalam',
    'sinhala',
    'khmer',
    'myanmar',
  ].map((script) => `noto-sans-${script}/${script}`),
  'noto-sans-sc/chinese-simplified',
  'noto-sans-jp/japanese',
  'noto-sans-kr/korean',
  'noto-emoji/emoji',
  // The last resort: Unifont has a glyph for the whole Basic Multilingual Plane.
  'unifont/latin',
];

export const [TEXT_FONT] = TITLE_FONTS;
export const MONO_FONT = 'jetbrains-mono/latin';

export function fontFileName(font: string): string {
  return `${font.replace('/', '-')}-400-normal.woff`;
}
