import type { Tag } from '../model.js';

const CLASSES = ['UNIVERSAL ', 'APPLICATION ', '', 'PRIVATE '];

/** As a schema would write it: `[APPLICATION 5]`. */
export const formatTag = ([tagClass, number]: Tag): string => `[${CLASSES[tagClass]!}${number}]`;
