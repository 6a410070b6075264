import * as z from 'zod';
import type { PrintoutCheck } from '../../../core/paper/check.ts';
import { isValidSplit, type ShareSplit } from '../../../core/paper/shares.ts';
import { type Density, MAX_SPARE_PAGES, type Paper } from '../../../core/paper/sheet.ts';
import type { Sender } from '../../../core/station/model.ts';
import { noParams, path, paths, text } from '../fields.ts';

export interface PrintOptions {
  title: string;
  density: Density;
  paper: Paper;
  /** How many pages may be lost. The default is about a fifth of the pages. */
  spare?: number;
  coverSheet?: boolean;
  shares?: ShareSplit;
}

export interface PrintSummary {
  /** The number of pages of codes in one set, without the cover sheet. */
  pages: number;
  spare: number;
}

const pageChoices = {
  density: z.enum(['standard', 'compact', 'dense']),
  shares: z.strictObject({ needed: z.int(), total: z.int() }).refine(isValidSplit).optional(),
  spare: z.int().min(0).max(MAX_SPARE_PAGES).optional(),
};

export const paperRequests = {
  'paper.plan': z.strictObject(pageChoices),
  /** Builds the PDF, for `paper.page` to show and `paper.save` to save. */
  'paper.build': z.strictObject({
    ...pageChoices,
    title: text,
    paper: z.enum(['a4', 'letter']),
    coverSheet: z.boolean().optional(),
  }),
  /** Pages count from 0, through the cover and on through each keeper's set. */
  'paper.page': z.strictObject({ page: z.int().min(0), dpi: z.int().min(30).max(600) }),
  'paper.save': z.strictObject({ path }),
  'paper.printed': noParams,
  'receive.check': z.strictObject({ paths }),
};

interface Results {
  'paper.plan': PrintSummary;
  'paper.build': PrintSummary;
  /** The files that were written. */
  'paper.save': string[];
  /** A PNG file. */
  'paper.page': Uint8Array;
  /** `hasEarlier` is true if the result includes other pages of this printout from the previous checks. */
  'receive.check': PrintoutCheck & { sender: Sender | null; hasEarlier: boolean; notes: string[] };
}

declare module '../requests.ts' {
  interface Contract extends RequestGroup<typeof paperRequests, Results> {}
}
