import type { Signs } from '../../reading/input.ts';
export const PDF_SIGNS: Signs = {
  bySignature: (start) => (start.startsWith('25504446') ? 'pdf' : undefined),
};
