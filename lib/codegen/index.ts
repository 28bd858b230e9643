export { describeDrift } from './describe-drift';
export { type GenerateOptions, generateTables } from './generate-tables';
