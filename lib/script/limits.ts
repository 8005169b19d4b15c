/** The largest script, as bytes or as characters. */
export const SCRIPT_BYTES_MAX = 16 * 2 ** 20;
export const STATEMENTS_MAX = 100_000;
export const NAME_LENGTH_MAX = 64;
/** The largest DATA. */
export const DATA_BYTES_MAX = 16 * 2 ** 20;
/** The longest chain that joining or `m_copyback` may make. Sharing could double one without end. */
export const CHAIN_BYTES_MAX = 64 * 2 ** 20;
/** The budget of a script's pool; and, apart from that, the most external storage that it may attach. */
export const SCRIPT_BUDGET_BYTES = 256 * 2 ** 20;
