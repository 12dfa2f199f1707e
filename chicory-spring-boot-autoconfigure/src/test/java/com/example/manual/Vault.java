package com.example.manual;

/** Stands for a key management service, and only masks the bytes. */
class Vault {

	byte[] encrypt(String keyName, byte[] data) {
		byte[] masked = data.clone();
		for (int i = 0; i < masked.length; i++) {
			masked[i] ^= (byte) keyName.charAt(i % keyName.length());
		}
		return masked;
	}

	byte[] decrypt(String keyName, byte[] encoded) {
		return encrypt(keyName, encoded);
	}

}
