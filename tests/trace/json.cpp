#include "trace/timeline.hpp"

#include <cstring>

namespace timeline
{
namespace
{

class JsonParser
{
public:
    explicit JsonParser(const std::string &text) : at_(text.c_str()), end_(at_ + text.size()) {}

    std::vector<Members> events()
    {
        std::vector<Members> all;
        expect('[');
        do
            object(all.emplace_back(), "");
        while (take(','));
        expect(']');
        at_ += std::strspn(at_, " \n");
        require(at_ == end_);
        return all;
    }

private:
    void require(bool condition) const
    {
        if (!condition)
            throw std::runtime_error("not JSON at: " + std::string(at_).substr(0, 60));
    }

    bool take(char wanted)
    {
        at_ += std::strspn(at_, " \n");
        return take_one_of(std::string(1, wanted).c_str());
    }

    bool take_one_of(const char *characters)
    {
        const bool found = *at_ && std::strchr(characters, *at_);
        at_ += found;
        return found;
    }

    void expect(char wanted) { require(take(wanted)); }

    size_t digits()
    {
        const size_t count = std::strspn(at_, "0123456789");
        require(count > 0);
        at_ += count;
        return count;
    }

    std::string number()
    {
        const char *start = at_;
        require(digits() == 1 || *start != '0');
        if (take_one_of("."))
            digits();
        if (take_one_of("e"))
            digits();
        return {start, at_};
    }

    /* After a backslash. A \u sequence stays as it is. */
    std::string escape()
    {
        if (take_one_of("n"))
            return "\n";
        if (take_one_of("\"\\"))
            return {at_[-1]};
        require(take_one_of("u") && std::strspn(at_, "0123456789abcdef") >= 4);
        return "\\u";
    }

    std::string character()
    {
        const char *start = at_;
        const auto first = static_cast<unsigned char>(*at_);
        require(first >= 0x20 && (first < 0x80 || first >= 0xc2));
        at_++;
        for (int more = (first >= 0xc0) + (first >= 0xe0) + (first >= 0xf0); more > 0;
             more--, at_++)
            require((*at_ & 0xc0) == 0x80);
        return {start, at_};
    }

    /* After the opening quotation mark. */
    std::string string()
    {
        std::string text;
        while (true) {
            const char *start = at_;
            at_ += std::strspn(at_, "ABCDEFGHIJKLMNOPQRSTUVWXYZ abcdefghijklmnopqrstuvwxyz");
            text.append(start, at_);
            if (take_one_of("\""))
                return text;
            text += take_one_of("\\") ? escape() : character();
        }
    }

    void object(Members &members, const std::string &prefix)
    {
        expect('{');
        do {
            expect('"');
            const std::string key = prefix + string();
            expect(':');
            if (take('"'))
                members[key] = string();
            else if (*at_ == '{')
                object(members, key + ".");
            else
                members[key] = number();
        } while (take(','));
        expect('}');
    }

    const char *at_, *end_;
};

} // namespace

std::vector<Members> parse_events(const std::string &text)
{
    return JsonParser(text).events();
}

} // namespace timeline
