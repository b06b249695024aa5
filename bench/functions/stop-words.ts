export const STOP_WORDS = "a an and are as at be by for from in is it of on or that the to was with".split(" ");
