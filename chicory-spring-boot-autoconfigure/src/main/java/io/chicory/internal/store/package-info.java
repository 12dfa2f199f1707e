/**
 * What a broker and a backend must do. Stores hold messages and results as opaque bytes
 * and know no policy. Nothing here blocks, and futures may complete on an I/O thread, so
 * what follows them must not block either.
 */
@NullMarked
package io.chicory.internal.store;

import org.jspecify.annotations.NullMarked;
