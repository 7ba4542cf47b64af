package dev.emm.onboarding.core.google.keyfile;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.util.Base64;
import java.util.Map;
import java.util.function.Consumer;
import org.bouncycastle.asn1.nist.NISTObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.pkcs.PKCS12PfxPduBuilder;
import org.bouncycastle.pkcs.PKCS12SafeBagBuilder;
import org.bouncycastle.pkcs.PKCSException;
import org.bouncycastle.pkcs.bc.BcPKCS12MacCalculatorBuilder;
import org.bouncycastle.pkcs.jcajce.JcePKCSPBEOutputEncryptorBuilder;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** The forms into which people and their tools have put a JSON key file. */
public record KeyForms(IssuedKey issued) {

    private static final BouncyCastleProvider BOUNCY_CASTLE = new BouncyCastleProvider();

    public static KeyPair generate(String algorithm, int bits) {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
            generator.initialize(bits);
            return generator.generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    public static String pem(String label, byte[] der) {
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
        return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
    }

    public String pem() {
        return JsonMapper.shared().readTree(issued.data()).path("private_key").asString();
    }

    public byte[] pkcs8() {
        return Base64.getMimeDecoder().decode(pem().replaceAll("-----[A-Z ]+-----", ""));
    }

    public String pkcs1() {
        try {
            return pem(
                    "RSA PRIVATE KEY",
                    PrivateKeyInfo.getInstance(pkcs8())
                            .parsePrivateKey()
                            .toASN1Primitive()
                            .getEncoded());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** As {@code openssl pkcs12 -nodes} prints it. */
    public String underBagAttributes() {
        String attributes = "Bag Attributes\n    friendlyName: privatekey\n    localKeyID: 54 69 6D 65 20 31\n";
        return attributes + issued.certificate() + attributes + "Key Attributes: <No Attributes>\n" + pem();
    }

    /** As OpenSSL 3 exports it: with AES, and no alias. */
    public byte[] exportedAgain(String password) {
        try {
            var aes = new JcePKCSPBEOutputEncryptorBuilder(NISTObjectIdentifiers.id_aes256_CBC)
                    .setProvider(BOUNCY_CASTLE)
                    .setIterationCount(2)
                    .build(password.toCharArray());
            return new PKCS12PfxPduBuilder()
                    .addData(new PKCS12SafeBagBuilder(PrivateKeyInfo.getInstance(pkcs8()), aes).build())
                    .build(new BcPKCS12MacCalculatorBuilder().setIterationCount(2), password.toCharArray())
                    .getEncoded("DER");
        } catch (IOException | OperatorCreationException | PKCSException e) {
            throw new IllegalStateException(e);
        }
    }

    public String edited(Consumer<ObjectNode> edit) {
        var file = (ObjectNode) JsonMapper.shared().readTree(issued.data());
        edit.accept(file);
        return file.toPrettyString();
    }

    public String with(String member, String value) {
        return edited(file -> file.put(member, value));
    }

    /** The reply of {@code getServiceAccount}, for a key of either type. */
    public byte[] playEmmReply() {
        Map<String, String> key = Map.of(
                "id",
                issued.keyId(),
                "type",
                issued.type().wireName(),
                "data",
                issued.data(),
                "publicData",
                issued.certificate());
        return JsonMapper.shared()
                .writeValueAsString(Map.of("name", issued.accountEmail(), "key", key))
                .getBytes(UTF_8);
    }

    /** The reply of IAM's {@code keys.create}, for a key of either type. */
    public byte[] iamReply() {
        return JsonMapper.shared()
                .writeValueAsBytes(Map.of(
                        "name",
                        "projects/p/serviceAccounts/%s/keys/%s".formatted(issued.accountEmail(), issued.keyId()),
                        "privateKeyData",
                        Base64.getEncoder().encodeToString(issued.bytes())));
    }
}
