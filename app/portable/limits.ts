/** A page has to hold what it saves in the browser's memory. This leaves room for 256 MiB in many files. */
export const MAX_PARCEL_BYTES = 300e6;
