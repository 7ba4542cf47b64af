package dev.emm.onboarding.sandbox.google.accounts;

import static java.math.BigInteger.ONE;

import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.interfaces.RSAPrivateCrtKey;
import java.security.spec.RSAKeyGenParameterSpec;
import java.security.spec.RSAPrivateCrtKeySpec;
import java.security.spec.RSAPublicKeySpec;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Distinct, working RSA keys at a fraction of the usual cost. Finding primes is the dear part, so each key takes
 * its own pair from one growing pool: 142 primes make 10,000 keys.
 *
 * <p>This is fit for a simulator only. Keys that share a prime are broken by one greatest common divisor.
 */
public final class RsaKeyGenerator {

    public static final RsaKeyGenerator SHARED = new RsaKeyGenerator(2048);

    private static final RsaKeyGenerator SHORT = new RsaKeyGenerator(1024);

    private static final int PRIMES_AHEAD = 3;
    private static final BigInteger EXPONENT = RSAKeyGenParameterSpec.F4;

    private final List<CompletableFuture<BigInteger>> primes = new ArrayList<>();
    private final int bits;
    private int newer = 1;
    private int older = 0;

    private RsaKeyGenerator(int bits) {
        this.bits = bits;
    }

    /** The generator for one of the two sizes that Google has made. */
    public static RsaKeyGenerator of(int bits) {
        return switch (bits) {
            case 2048 -> SHARED;
            case 1024 -> SHORT;
            default -> throw new IllegalArgumentException("A key has 1024 or 2048 bits, not " + bits);
        };
    }

    public KeyPair next() {
        CompletableFuture<BigInteger> p;
        CompletableFuture<BigInteger> q;
        synchronized (this) {
            // Primes are found ahead of need, so that a call seldom waits for one.
            while (primes.size() <= newer + PRIMES_AHEAD) {
                CompletableFuture<RSAPrivateCrtKey> source = CompletableFuture.supplyAsync(this::generate);
                primes.add(source.thenApply(RSAPrivateCrtKey::getPrimeP));
                primes.add(source.thenApply(RSAPrivateCrtKey::getPrimeQ));
            }
            p = primes.get(newer);
            q = primes.get(older++);
            if (older == newer) {
                newer++;
                older = 0;
            }
        }
        return keyOf(p.join(), q.join());
    }

    /** A key whose smaller prime is so large that any product of two such primes has the full length. */
    private RSAPrivateCrtKey generate() {
        try {
            KeyPairGenerator rsa = KeyPairGenerator.getInstance("RSA");
            rsa.initialize(new RSAKeyGenParameterSpec(bits, EXPONENT));
            while (true) {
                var key = (RSAPrivateCrtKey) rsa.generateKeyPair().getPrivate();
                if (key.getPrimeP().min(key.getPrimeQ()).pow(2).bitLength() == bits) {
                    return key;
                }
            }
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This JDK cannot make RSA keys", e);
        }
    }

    private static KeyPair keyOf(BigInteger p, BigInteger q) {
        BigInteger modulus = p.multiply(q);
        BigInteger d = EXPONENT.modInverse(p.subtract(ONE).multiply(q.subtract(ONE)));
        var secret = new RSAPrivateCrtKeySpec(
                modulus, EXPONENT, d, p, q, d.mod(p.subtract(ONE)), d.mod(q.subtract(ONE)), q.modInverse(p));
        try {
            KeyFactory rsa = KeyFactory.getInstance("RSA");
            return new KeyPair(
                    rsa.generatePublic(new RSAPublicKeySpec(modulus, EXPONENT)), rsa.generatePrivate(secret));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This JDK cannot make RSA keys", e);
        }
    }
}
