import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.Charset;
import java.security.Permission;
import java.security.Provider;
import java.security.Security;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.jar.JarFile;

/**
 * Calls the main method of a real tool for each line of input. A line is the tool (a class or a JAR), its standard input
 * and its arguments. The answer is the exit code and both outputs. Fields are in Base64, but for the code.
 */
@SuppressWarnings("removal")
public class Resident {
  /** An Error, since the tools catch every Exception. */
  static class Exit extends Error {
    final int status;

    Exit(int status) {
      this.status = status;
    }
  }

  static class ExitTrap extends SecurityManager {
    @Override
    public void checkPermission(Permission permission) {}

    @Override
    public void checkPermission(Permission permission, Object context) {}

    @Override
    public void checkExit(int status) {
      throw new Exit(status);
    }
  }

  /** What a tool may change and the next call must not see. jarsigner keeps a warning in a static field. */
  static class State {
    final Provider[] providers = Security.getProviders();
    final Properties properties = (Properties) System.getProperties().clone();
    final Map<Field, Object> statics = new HashMap<>();

    State(Class<?> tool) throws IllegalAccessException {
      for (Field field : tool.getDeclaredFields()) {
        if (!Modifier.isStatic(field.getModifiers()) || Modifier.isFinal(field.getModifiers())) continue;
        field.setAccessible(true);
        statics.put(field, field.get(null));
      }
    }

    void restore() throws IllegalAccessException {
      for (var entry : statics.entrySet()) entry.getKey().set(null, entry.getValue());
      System.setProperties(properties);
      if (Arrays.equals(providers, Security.getProviders())) return;
      for (Provider provider : Security.getProviders()) Security.removeProvider(provider.getName());
      for (Provider provider : providers) Security.addProvider(provider);
    }
  }

  static final Map<String, Class<?>> TOOLS = new HashMap<>();

  /** A JAR gets a loader of its own, which follows its Class-Path as `java -jar` does. */
  static Class<?> load(String tool) throws Exception {
    if (!tool.endsWith(".jar")) return Class.forName(tool);
    try (JarFile jar = new JarFile(tool)) {
      ClassLoader loader = new URLClassLoader(new URL[] {new File(tool).toURI().toURL()});
      return loader.loadClass(jar.getManifest().getMainAttributes().getValue("Main-Class"));
    }
  }

  static int call(String name, String[] args) throws Exception {
    if (!TOOLS.containsKey(name)) TOOLS.put(name, load(name));
    Class<?> tool = TOOLS.get(name);
    State before = new State(tool);
    try {
      var main = tool.getMethod("main", String[].class);
      main.setAccessible(true);
      main.invoke(null, (Object) args);
      return 0;
    } catch (InvocationTargetException thrown) {
      if (thrown.getCause() instanceof Exit exit) return exit.status;
      System.err.print("Exception in thread \"main\" ");
      thrown.getCause().printStackTrace();
      return 1;
    } finally {
      before.restore();
    }
  }

  public static void main(String[] unused) throws Exception {
    System.setSecurityManager(new ExitTrap());
    Charset ofArguments = Charset.forName(System.getProperty("sun.jnu.encoding"));
    Base64.Decoder decoder = Base64.getDecoder();
    Base64.Encoder encoder = Base64.getEncoder();
    BufferedReader lines = new BufferedReader(new InputStreamReader(System.in));
    PrintStream answers = System.out;
    PrintStream faults = System.err;
    answers.println("ready");
    for (String line; (line = lines.readLine()) != null; ) {
      String[] fields = line.split(" ", -1);
      String[] args = new String[fields.length - 2];
      for (int i = 0; i < args.length; i++) args[i] = new String(decoder.decode(fields[i + 2]), ofArguments);
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      ByteArrayOutputStream err = new ByteArrayOutputStream();
      System.setIn(new ByteArrayInputStream(decoder.decode(fields[1])));
      System.setOut(new PrintStream(out, true));
      System.setErr(new PrintStream(err, true));
      try {
        int status = call(new String(decoder.decode(fields[0])), args) & 0xff;
        answers.println(
            status + " " + encoder.encodeToString(out.toByteArray()) + " " + encoder.encodeToString(err.toByteArray()));
      } finally {
        System.setErr(faults);
      }
    }
  }
}
