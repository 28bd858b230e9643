import type { Lexis } from '../../../types';

export const lexis: Lexis = {
  escapeStrings: true,
  dollarQuotes: true,
  nestedComments: true,
  returnEndsComment: true,
  parameterSigils: '$',
  numberedPlaceholders: true,
};
