// All that a page may ask of the service. Each request group's file adds its requests, with a schema that validates
// their parameters. A path must go in a field that `pathsIn` knows, so that access to it is checked.
import type * as z from 'zod';

// biome-ignore lint/suspicious/noEmptyInterface: the request groups' files fill it
export interface Contract {}

export type Schemas = Record<string, z.ZodType>;

/** A request that `Results` does not name has no result. */
export type RequestGroup<Requests extends Schemas, Results = object> = {
  [M in keyof Requests]: {
    params: z.infer<Requests[M]>;
    // biome-ignore lint/suspicious/noConfusingVoidType: their handlers return nothing
    result: M extends keyof Results ? Results[M] : void;
  };
};

export type Method = keyof Contract;
export type Params<M extends Method> = Contract[M]['params'];
export type Result<M extends Method> = Contract[M]['result'];
