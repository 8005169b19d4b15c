// build_executable.ts loads the package's files in place of this module.

/** A gzipped JSON object of paths and their texts, in base64. */
export declare const PACKED_FILES: string;
/** Names the folder that they are unpacked into. */
export declare const FILES_HASH: string;
