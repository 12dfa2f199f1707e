package com.example.manual;

import org.springframework.stereotype.Component;

import io.chicory.PayloadCodec;

/** Holds the example of a codec in docs/encryption.md. */
@Component
class VaultCodec implements PayloadCodec {

	private final Vault vault;

	VaultCodec(Vault vault) {
		this.vault = vault;
	}

	@Override
	public byte[] encode(byte[] data) {
		return this.vault.encrypt("tasks", data);
	}

	@Override
	public byte[] decode(byte[] encoded) {
		return this.vault.decrypt("tasks", encoded);
	}

}
