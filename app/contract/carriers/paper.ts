import * as z from 'zod';
import type { PrintoutCheck } from '../../../core/paper/check.ts';
import type { Density, Paper } from '../../../core/paper/sheet.ts';
import { MAX_PAGES, MAX_SPARE_PAGES } from '../../../core/paper/sheet.ts';
import type { Sender } from '../../../core/station/model.ts';
import { nothing, path, paths, text } from '../fields.ts';

export interface PrintOptions {
  title: string;
  density: Density;
  paper: Paper;
  /** Left out, it is about a fifth of the pages. */
  spare?: number;
}

export interface PrintSummary {
  pages: number;
  spare: number;
}

const pageChoices = {
  density: z.enum(['standard', 'dense']),
  spare: z.int().min(0).max(MAX_SPARE_PAGES).optional(),
};

export const paperRequests = {
  'paper.plan': z.strictObject(pageChoices),
  /** Builds the PDF, which the next two then show and save. */
  'paper.build': z.strictObject({ ...pageChoices, title: text, paper: z.enum(['a4', 'letter']) }),
  'paper.page': z.strictObject({ page: z.int().min(0).max(MAX_PAGES), dpi: z.int().min(30).max(600) }),
  'paper.save': z.strictObject({ path }),
  'paper.printed': nothing,
  'receive.check': z.strictObject({ paths }),
};

interface Results {
  'paper.plan': PrintSummary;
  'paper.build': PrintSummary;
  /** A PNG file. */
  'paper.page': Uint8Array;
  'receive.check': PrintoutCheck & { sender: Sender | null; notes: string[] };
}

declare module '../requests.ts' {
  interface Contract extends Subject<typeof paperRequests, Results> {}
}
