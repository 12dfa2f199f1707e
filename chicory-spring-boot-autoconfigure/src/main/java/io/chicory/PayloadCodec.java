package io.chicory;

/**
 * Encodes task data before Chicory stores it, and decodes it after Chicory has read it.
 * Declare one as a bean to encrypt with a key management service, for example. For
 * encryption with keys of your own, set {@code chicory.encryption.keys} instead.
 * <p>
 * Chicory marks what it has encoded, so {@link #decode} never gets data that was stored
 * without a codec. Both methods are called from many threads at once, and may block. They
 * must not depend on the calling thread's context, such as its tenant.
 */
public interface PayloadCodec {

	/**
	 * Encodes data. The same data need not give the same bytes twice.
	 * @param data the plain data
	 * @return the bytes to store, with all that {@link #decode} needs, such as a key's id
	 * @throws Exception if the data cannot be encoded, in which case it is not stored
	 */
	byte[] encode(byte[] data) throws Exception;

	/**
	 * Decodes what {@link #encode} returned, perhaps in another process and long ago.
	 * @param encoded the stored bytes
	 * @return the plain data
	 * @throws Exception if the bytes cannot be decoded, in which case they stay stored
	 */
	byte[] decode(byte[] encoded) throws Exception;

}
