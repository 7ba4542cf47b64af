# Adds each certificate of a PEM file to a copy of the JVM's trust store, so that Google stays trusted too.
# keytool reads only the first certificate of a file, hence the loop.
pem=$1 folder=$2 count=0
cat "$JAVA_HOME/lib/security/cacerts" >"$folder/cacerts"
while IFS= read -r line || [ -n "$line" ]; do
  case $line in *"-BEGIN CERTIFICATE-"*) : >"$folder/next.pem" ;; esac
  printf '%s\n' "$line" >>"$folder/next.pem"
  case $line in *"-END CERTIFICATE-"*)
    count=$((count + 1))
    "$JAVA_HOME/bin/keytool" -J-XX:TieredStopAtLevel=1 -importcert -noprompt -alias "private-ca-$count" \
      -file "$folder/next.pem" -keystore "$folder/cacerts" -storepass changeit
    ;;
  esac
done <"$pem"
if [ "$count" -eq 0 ]; then
  echo "privateCa names a file that holds no PEM certificate." >&2
  exit 1
fi
