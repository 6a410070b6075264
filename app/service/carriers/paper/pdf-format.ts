import type { InputFormat } from '../../reading/input.ts';
export const PDF_FORMAT: InputFormat = {
  bySignature: (start) => (start.startsWith('25504446') ? 'pdf' : undefined),
};
