import java.io.FileInputStream;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.PDFAParser;
import org.verapdf.pdfa.flavours.PDFAFlavour;
import org.verapdf.pdfa.results.TestAssertion;
import org.verapdf.pdfa.results.ValidationResult;

/** Takes pairs of a standard and a file. Prints a verdict for each, and the rules it breaks. */
public class Validate {
    public static void main(String[] arguments) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        for (int at = 0; at < arguments.length; at += 2) {
            PDFAFlavour standard = PDFAFlavour.byFlavourId(arguments[at]);
            String file = arguments[at + 1];
            try (PDFAParser parser =
                    Foundries.defaultInstance().createParser(new FileInputStream(file), standard)) {
                ValidationResult result =
                        Foundries.defaultInstance().createValidator(standard, false).validate(parser);
                System.out.println(file + " " + arguments[at] + (result.isCompliant() ? " passes" : " fails"));
                result.getTestAssertions().stream()
                        .map(TestAssertion::getMessage)
                        .distinct()
                        .forEach(rule -> System.out.println("  " + rule));
            }
        }
    }
}
