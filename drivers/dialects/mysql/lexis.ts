import type { Lexis } from '../../../types';

export const lexis: Lexis = { backslashEscapes: true, backticks: true, mysqlComments: true };
