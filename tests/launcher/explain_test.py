"""fencewatch explain."""

import json
import unittest

from installed import DATA, EXPORT, LauncherTest

RULES = {rule["id"]: rule
         for rule in json.loads((DATA / "fencewatch/rules.json").read_text("utf-8"))["rules"]}


def words(text):
    return " ".join(text.split())


class Explain(LauncherTest):
    def test_gives_the_rule_its_cause_and_its_fix(self):
        output = words(self.exits(0, "explain", "01454"))
        for key in ("id", "summary", "cause", "fix", "text", "url"):
            self.assertIn(words(RULES[EXPORT][key]), output)

    def test_every_name_of_a_rule(self):
        rule = "VUID-vkQueueSubmit-fence-00063"
        for name in (rule, rule.upper(), "00063", "63", "0x6F35A2B3", "1865786035", "fence-00063"):
            self.assertIn(f"{rule} (error, 0x6f35a2b3)", self.exits(0, "explain", name))

    def test_a_message_number_printed_as_signed(self):
        rule = next(rule for rule in RULES.values() if rule["number"] % 2**32 >= 2**31)
        self.assertIn(rule["id"], self.exits(0, "explain", str(rule["number"] % 2**32 - 2**32)))

    def test_several_matches_are_listed(self):
        output = self.exits(0, "explain", "VkFenceGetFdInfoKHR")
        self.assertIn(EXPORT, output)
        self.assertIn("01453", output)
        self.assertNotIn("Usual cause", output)

    def test_every_rule_is_listed_and_explained(self):
        self.assertLessEqual(set(RULES), set(self.exits(0, "explain").splitlines()))
        self.assertEqual(self.exits(0, "explain", *RULES).count("Usual cause:"), len(RULES))

    def test_no_match(self):
        for name in ("145", "99999", "0x0", "nonsense"):
            self.assertIn(f'no rule is called "{name}"', self.exits(2, "explain", name))


if __name__ == "__main__":
    unittest.main()
