/** The one-file page, where the views leave out what only an installed Aldis can do. */
export const page = window.aldisPage;

export const isTouchScreen = matchMedia('(pointer: coarse)').matches;

export const lacksLiveCamera = isTouchScreen && page?.isFromFile === true;

/** Completes "The file …". A page cannot know that a download has ended. */
export function isSavedIn(path: string): string {
  return page
    ? `has gone to your browser as ${path}. Check that it is among your downloads.`
    : `is saved in ${path}`;
}
