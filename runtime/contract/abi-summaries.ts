/** The part of the ABI that only aggregates and windows use. */

export const SUMMARY_RUNTIME_FUNCTIONS = {} as const;

export const SUMMARY_GENERATED_FUNCTIONS = {} as const;
