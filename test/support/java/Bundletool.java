import com.android.tools.build.bundletool.commands.BuildApksCommand;
import com.android.tools.build.bundletool.commands.BuildBundleCommand;
import com.android.tools.build.bundletool.commands.BuildSdkApksCommand;
import com.android.tools.build.bundletool.commands.BuildSdkBundleCommand;
import com.android.tools.build.bundletool.commands.DumpCommand;
import com.android.tools.build.bundletool.commands.ExtractApksCommand;
import com.android.tools.build.bundletool.commands.ValidateBundleCommand;
import com.android.tools.build.bundletool.device.DdmlibAdbServer;
import com.android.tools.build.bundletool.flags.FlagParser;
import com.android.tools.build.bundletool.flags.ParsedFlags;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.Base64;

/** Runs one bundletool command for each line of tab-separated words, and prints its status and its output in Base64. */
public class Bundletool {
  public static void main(String[] unused) throws Exception {
    PrintStream results = System.out;
    BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = lines.readLine()) != null; ) {
      ByteArrayOutputStream output = new ByteArrayOutputStream();
      System.setOut(new PrintStream(output, true, StandardCharsets.UTF_8));
      int status = 0;
      try {
        run(new FlagParser().parse(line.split("\t")));
      } catch (RuntimeException error) {
        status = 1;
        for (Throwable cause = error; cause != null; cause = cause.getCause()) System.out.println(cause);
      }
      results.println(status + " " + Base64.getEncoder().encodeToString(output.toByteArray()));
    }
    System.exit(0);
  }

  static void run(ParsedFlags flags) {
    switch (flags.getMainCommand().get()) {
      case "build-bundle" -> BuildBundleCommand.fromFlags(flags).execute();
      case "build-apks" -> BuildApksCommand.fromFlags(flags, DdmlibAdbServer.getInstance()).execute();
      case "build-sdk-bundle" -> BuildSdkBundleCommand.fromFlags(flags).execute();
      case "build-sdk-apks" -> BuildSdkApksCommand.fromFlags(flags).execute();
      case "extract-apks" -> ExtractApksCommand.fromFlags(flags).execute();
      case "dump" -> DumpCommand.fromFlags(flags).execute();
      case "validate" -> ValidateBundleCommand.fromFlags(flags).execute();
      default -> throw new IllegalArgumentException("Unknown command");
    }
  }
}
